package transport

// Subscribe is [Conn.Subscribe] with the message type taken from the handler.
func Subscribe[M any](c Conn, topic string, opts SubscribeOptions, handle func(*M)) (Subscription, error) {
	return c.Subscribe(topic, new(M), opts, func(msg any) { handle(msg.(*M)) })
}

// Serve is [Conn.Serve] for the service struct S, with a typed handler.
func Serve[S, Request, Reply any](c Conn, name string, handle func(*Request) *Reply) error {
	return c.Serve(name, new(S), func(request any) any { return handle(request.(*Request)) })
}
