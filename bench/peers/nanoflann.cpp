// Drives nanoflann for the benchmark. bench/internal/index/doc.go has the protocol.
#include <algorithm>
#include <chrono>
#include <cstdint>
#include <fstream>
#include <iostream>
#include <map>
#include <memory>
#include <nanoflann.hpp>
#include <string>
#include <vector>

namespace {

// By default nanoflann sorts every radius search. The nearest k come in order anyway.
const nanoflann::SearchParameters kUnsorted(0, false);

template <class T>
std::vector<T> readFile(const char* name) {
    std::ifstream in;
    in.exceptions(std::ios::failbit | std::ios::badbit);
    in.open(name, std::ios::binary | std::ios::ate);
    std::vector<T> values(in.tellg() / sizeof(T));
    in.seekg(0).read(reinterpret_cast<char*>(values.data()), values.size() * sizeof(T));
    return values;
}

template <class Work>
void printNanoseconds(Work work) {
    const auto start = std::chrono::steady_clock::now();
    work();
    std::cout << std::chrono::nanoseconds(std::chrono::steady_clock::now() - start).count() << ' ';
}

// Cloud shows nanoflann the first `count` points.
template <int Dims>
struct Cloud {
    const float* coords;
    size_t count;

    size_t kdtree_get_point_count() const { return count; }
    float kdtree_get_pt(size_t i, size_t axis) const { return coords[i * Dims + axis]; }
    template <class Box>
    bool kdtree_get_bbox(Box&) const { return false; }
};

template <int Dims>
using Metric = nanoflann::L2_Simple_Adaptor<float, Cloud<Dims>>;

template <int Dims>
struct Static {
    Cloud<Dims> cloud;
    std::unique_ptr<nanoflann::KDTreeSingleIndexAdaptor<Metric<Dims>, Cloud<Dims>, Dims>> tree;

    Static(const std::vector<float>& coords, size_t leaf) : cloud{coords.data(), coords.size() / Dims} {
        // The constructor builds the tree.
        printNanoseconds([&] { tree.reset(new typename decltype(tree)::element_type(Dims, cloud, {leaf})); });
    }
};

template <int Dims>
struct Dynamic {
    Cloud<Dims> cloud;
    std::unique_ptr<nanoflann::KDTreeSingleIndexDynamicAdaptor<Metric<Dims>, Cloud<Dims>, Dims>> tree;

    Dynamic(const std::vector<float>& coords, size_t leaf) : cloud{coords.data(), 0} {
        tree.reset(new typename decltype(tree)::element_type(Dims, cloud, {leaf}));
        for (const uint32_t size : readFile<uint32_t>("scans")) {
            cloud.count += size;
            printNanoseconds([&] { tree->addPoints(cloud.count - size, cloud.count - 1); });
        }
    }
};

// nearest passes `bound` to the result set's constructor, after k.
template <int Dims, class ResultSet, class Tree, class... Bound>
void nearest(const Tree& tree, size_t k, std::vector<uint32_t>* answers, Bound... bound) {
    const auto queries = readFile<float>("queries");
    std::vector<uint32_t> ids(k);
    std::vector<float> squares(k);
    printNanoseconds([&] {
        for (size_t i = 0; i < queries.size(); i += Dims) {
            ResultSet found(k, bound...);
            found.init(ids.data(), squares.data());
            tree.findNeighbors(found, &queries[i], kUnsorted);
            if (!answers) continue;
            answers->push_back(found.size());
            answers->insert(answers->end(), ids.begin(), ids.begin() + found.size());
        }
    });
}

template <int Dims, class Tree>
void within(const Tree& tree, float radius, bool sorted, std::vector<uint32_t>* answers) {
    const auto queries = readFile<float>("queries");
    std::vector<nanoflann::ResultItem<uint32_t, float>> hits;
    printNanoseconds([&] {
        for (size_t i = 0; i < queries.size(); i += Dims) {
            nanoflann::RadiusResultSet<float, uint32_t> found(radius * radius, hits);
            tree.findNeighbors(found, &queries[i], kUnsorted);
            if (sorted) std::sort(hits.begin(), hits.end(), nanoflann::IndexDist_Sorter());
            if (!answers) continue;
            answers->push_back(hits.size());
            for (const auto& hit : hits) answers->push_back(hit.first);
        }
    });
}

template <int Dims, template <int> class Index>
void serve() {
    const auto coords = readFile<float>("points");
    std::map<size_t, std::unique_ptr<Index<Dims>>> byLeaf;
    std::string verb;
    size_t leaf;
    float size;
    bool keep;
    while (std::cin >> verb >> leaf >> size >> keep) {
        std::vector<uint32_t> answers;
        auto* const kept = keep ? &answers : nullptr;
        if (verb == "build") {
            byLeaf.erase(leaf);
            byLeaf[leaf] = std::make_unique<Index<Dims>>(coords, leaf);
        } else if (verb == "radius" || verb == "sorted") {
            within<Dims>(*byLeaf.at(leaf)->tree, size, verb == "sorted", kept);
        } else if (float radius; verb == "capped" && std::cin >> radius) {
            nearest<Dims, nanoflann::RKNNResultSet<float, uint32_t>>(*byLeaf.at(leaf)->tree, size, kept, radius * radius);
        } else {  // nanoflann has no call for a batch, so both verbs are the same loop.
            nearest<Dims, nanoflann::KNNResultSet<float, uint32_t>>(*byLeaf.at(leaf)->tree, size, kept);
        }
        std::ofstream("answers", std::ios::binary)
            .write(reinterpret_cast<const char*>(answers.data()), answers.size() * sizeof(uint32_t));
        std::cout << std::endl;
    }
}

}  // namespace

int main(int argc, char** argv) {
    const std::map<std::string, void (*)()> modes = {
        {"static 2", serve<2, Static>},   {"static 3", serve<3, Static>},
        {"dynamic 2", serve<2, Dynamic>}, {"dynamic 3", serve<3, Dynamic>},
    };
    const auto mode = argc == 3 ? modes.find(std::string(argv[1]) + " " + argv[2]) : modes.end();
    if (mode == modes.end()) {
        std::cerr << "usage: nanoflann static|dynamic 2|3\n";
        return 2;
    }
    mode->second();
}
