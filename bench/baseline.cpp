// The usual contest solution, tuned: Dijkstra's search, and for each city a version of a persistent
// segment tree over leg lengths, compared by hashes. Reads standard input and trusts it.
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <cstdio>
#include <functional>
#include <vector>

namespace {

constexpr int kDepth = 16;  // 2^16 > 50,000
constexpr int kUnreached = 50'001;

class Reader {
 public:
  int Next() {
    if (end_ - at_ < 32) Refill();
    while (*at_ < '0') ++at_;
    int value = 0;
    while (*at_ >= '0') value = 10 * value + (*at_++ - '0');
    return value;
  }

 private:
  void Refill() {
    end_ = std::copy(at_, end_, buffer_);
    at_ = buffer_;
    for (ssize_t got = 1; got > 0 && end_ - at_ < 32; end_ += got) {
      got = std::max<ssize_t>(0, read(0, end_, buffer_ + kSize - end_));
    }
    *end_ = '\n';
  }

  static constexpr int kSize = 1 << 16;
  char buffer_[kSize + 1];
  char *at_ = buffer_, *end_ = buffer_;
};

// A route's legs: those in one version of the tree, and one more that is not inserted yet.
struct Legs {
  int version = 0;
  int last = 0;
};

class LegTree {
 public:
  LegTree() {
    uint64_t state = 0;
    for (uint64_t& key : keys_) {  // SplitMix64
      key = state += 0x9e3779b97f4a7c15;
      key = (key ^ key >> 30) * 0xbf58476d1ce4e5b9;
      key = (key ^ key >> 27) * 0x94d049bb133111eb;
      key ^= key >> 31;
    }
  }

  void Reset(int versions) {
    const size_t needed = size_t(versions) * (kDepth + 1) + 1;
    if (needed > capacity_) {
      delete[] nodes_;
      nodes_ = new Node[capacity_ = needed];
    }
    nodes_[0] = {};
    size_ = 1;
  }

  int Insert(Legs legs) {
    const int root = size_;
    const uint64_t key = keys_[legs.last];
    int old = legs.version;
    for (int level = kDepth - 1; level >= 0; --level) {
      const Node source = nodes_[old];
      const bool high = legs.last >> level & 1;
      old = high ? source.high : source.low;
      nodes_[size_] = {source.hash + key, high ? source.low : size_ + 1, high ? size_ + 1 : source.high};
      ++size_;
    }
    nodes_[size_++] = {nodes_[old].hash + key, nodes_[old].low + 1, 0};
    return root;
  }

  // Descends to the longest length whose counts differ.
  bool Beats(Legs a, Legs b) const {
    if (nodes_[a.version].hash + keys_[a.last] == nodes_[b.version].hash + keys_[b.last]) return false;
    int prefix = 0;
    for (int level = kDepth - 1; level >= 0; --level) {
      const Node &x = nodes_[a.version], &y = nodes_[b.version];
      const int upper = 2 * prefix + 1;
      const bool differs = nodes_[x.high].hash + (a.last >> level == upper ? keys_[a.last] : 0) !=
                           nodes_[y.high].hash + (b.last >> level == upper ? keys_[b.last] : 0);
      prefix = 2 * prefix + differs;
      a.version = differs ? x.high : x.low;
      b.version = differs ? y.high : y.low;
    }
    return nodes_[a.version].low + (a.last == prefix) > nodes_[b.version].low + (b.last == prefix);
  }

 private:
  struct Node {
    uint64_t hash;
    int low, high;  // In a leaf, `low` is the count.
  };
  uint64_t keys_[1 << kDepth];
  Node* nodes_ = nullptr;
  size_t capacity_ = 0;
  int size_ = 0;
};

struct Connection {
  int a, b, length;
};
struct Arc {
  int to, length;
};
struct Arrival {
  int parent = 0;
  Legs legs;
};

Reader reader;
LegTree tree;
std::vector<Connection> connections;
std::vector<Arc> arcs;
std::vector<int> offsets;
std::vector<uint16_t> distance;
std::vector<Arrival> arrivals;
std::vector<uint64_t> heap;

int ReadCase() {
  const int cities = reader.Next();
  connections.resize(reader.Next());
  offsets.assign(cities + 3, 0);
  for (Connection& c : connections) {
    c = {reader.Next(), reader.Next(), reader.Next()};
    ++offsets[c.a + 2];
    ++offsets[c.b + 2];
  }
  for (int city = 2; city <= cities + 2; ++city) offsets[city] += offsets[city - 1];
  arcs.resize(2 * connections.size());
  for (const Connection& c : connections) {
    arcs[offsets[c.a + 1]++] = {c.b, c.length};
    arcs[offsets[c.b + 1]++] = {c.a, c.length};
  }
  return cities;
}

void Search(int goal) {
  tree.Reset(goal);
  distance.assign(goal + 1, kUnreached);
  arrivals.assign(goal + 1, {});
  distance[1] = 0;
  heap.assign(1, 1);
  for (;;) {
    std::pop_heap(heap.begin(), heap.end(), std::greater<>());
    const int city = heap.back() & 0xffffffff, here = heap.back() >> 32;
    heap.pop_back();
    if (here > distance[city]) continue;
    if (city == goal) return;

    const int version = city == 1 ? 0 : tree.Insert(arrivals[city].legs);
    for (int i = offsets[city]; i < offsets[city + 1]; ++i) {
      const int to = arcs[i].to, there = here + arcs[i].length;
      if (there > distance[to] || there == kUnreached) continue;
      const Legs offer{version, arcs[i].length};
      if (there < distance[to]) {
        distance[to] = there;
        heap.push_back(uint64_t(there) << 32 | to);
        std::push_heap(heap.begin(), heap.end(), std::greater<>());
      } else if (!tree.Beats(offer, arrivals[to].legs)) {
        continue;
      }
      arrivals[to] = {city, offer};
    }
  }
}

void PrintRoute(int goal) {
  static char text[9 * kUnreached];
  std::vector<int> route;
  for (int city = goal; city != 0; city = arrivals[city].parent) route.push_back(city);
  char* end = text;
  for (auto city = route.rbegin(); city != route.rend(); ++city) {
    end = std::to_chars(end, end + 8, *city).ptr;
    *end++ = ' ';
  }
  end[-1] = '\n';
  std::printf("%zu\n", route.size());
  std::fwrite(text, 1, end - text, stdout);
}

}  // namespace

int main() {
  for (int cases = reader.Next(); cases > 0; --cases) {
    const int cities = ReadCase();
    Search(cities);
    PrintRoute(cities);
  }
}
