// A rooted binary tree that can be edited. The tips are nodes 0 to tips - 1.
#pragma once

#include <algorithm>
#include <vector>

namespace sgt {

struct Node {
    int parent = -1, left = -1, right = -1;
    double length = 0;
};

// An inner node with the children that it is to have.
struct Fork {
    int node, left, right;
};

struct Topology {
    std::vector<Node> nodes;
    int tips, root;

    explicit Topology(int count) : nodes(2 * count - 1), tips(count), root(2 * count - 2) {}

    const Node& operator[](int node) const { return nodes[node]; }
    int size() const { return nodes.size(); }
    bool is_tip(int node) const { return node < tips; }

    int sibling(int node) const {
        const Node& parent = nodes[nodes[node].parent];
        return parent.left == node ? parent.right : parent.left;
    }

    // The nodes at and below `top`, each before its children and a clade at a time.
    std::vector<int> preorder(int top) const {
        std::vector<int> order, stack{top};
        while (!stack.empty()) {
            int node = stack.back();
            stack.pop_back();
            order.push_back(node);
            if (!is_tip(node)) stack.insert(stack.end(), {nodes[node].right, nodes[node].left});
        }
        return order;
    }

    std::vector<int> postorder(int top) const {
        std::vector<int> order = preorder(top);
        std::reverse(order.begin(), order.end());
        return order;
    }
};

}  // namespace sgt
