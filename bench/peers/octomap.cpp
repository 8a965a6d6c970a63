// Drives OctoMap for the benchmarks, as octomap_server does. bench/internal/index/octomap.go
// has the protocol.
#include <octomap/octomap.h>

#include <chrono>
#include <fstream>
#include <iostream>
#include <memory>
#include <string>

namespace {

std::unique_ptr<octomap::OcTree> emptyTree(double resolution) {
    auto tree = std::make_unique<octomap::OcTree>(resolution);
    // This is octomap_server's sensor model.
    tree->setProbHit(0.7);
    tree->setProbMiss(0.4);
    tree->setClampingThresMin(0.12);
    tree->setClampingThresMax(0.97);
    return tree;
}

std::chrono::nanoseconds insert(octomap::OcTree& tree, double maxRange, bool discretise) {
    std::ifstream in("queries", std::ios::binary);
    float p[3] = {};
    in.read(reinterpret_cast<char*>(p), sizeof p);
    const octomap::point3d origin(p[0], p[1], p[2]);
    octomap::Pointcloud scan;
    while (in.read(reinterpret_cast<char*>(p), sizeof p)) scan.push_back(p[0], p[1], p[2]);

    const auto start = std::chrono::steady_clock::now();
    tree.insertPointCloud(scan, origin, maxRange, false, discretise);
    return std::chrono::steady_clock::now() - start;
}

// A leaf may be a pruned cube of many cells, each of which is written.
void writeOccupied(const octomap::OcTree& tree) {
    std::ofstream out("answers", std::ios::binary);
    out.exceptions(std::ios::failbit | std::ios::badbit);
    for (auto leaf = tree.begin_leafs(); leaf != tree.end_leafs(); ++leaf) {
        if (!tree.isNodeOccupied(*leaf)) continue;
        const long side = 1L << (tree.getTreeDepth() - leaf.getDepth());
        const auto offset = [&](long cell) { return (cell % side - (side - 1) / 2.0) * tree.getResolution(); };
        for (long i = 0; i < side * side * side; i++) {
            const float centre[3] = {float(leaf.getX() + offset(i)), float(leaf.getY() + offset(i / side)),
                                     float(leaf.getZ() + offset(i / side / side))};
            out.write(reinterpret_cast<const char*>(centre), sizeof centre);
        }
    }
}

}  // namespace

int main() {
    auto tree = emptyTree(1);
    std::string verb;
    double size = 0;
    bool discretise = false;
    while (std::cin >> verb >> size >> discretise) {
        std::chrono::nanoseconds elapsed{};
        if (verb == "reset") {
            tree = emptyTree(size);
        } else if (verb == "insert") {
            elapsed = insert(*tree, size, discretise);
        } else if (verb == "occupied") {
            writeOccupied(*tree);
        } else {
            std::cerr << "octomap: unknown command " << verb << '\n';
            return 1;
        }
        std::cout << elapsed.count() << std::endl;
    }
}
