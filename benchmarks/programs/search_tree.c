/* Builds a binary tree in RAM, and walks it by recursion. */
#include "harness.h"

typedef struct Node {
    struct Node *children[2];
    uint32_t key;
} Node;

static uint32_t depths(const Node *node, uint32_t depth) {
    return node ? depths(node->children[0], depth + 1) ^ (depth + depths(node->children[1], depth + 1)) : 0;
}

uint32_t work(uint32_t rounds) {
    uint32_t random = 1, checksum = 0;
    while (rounds--) {
        Node nodes[96], *root = 0;
        for (Node *node = nodes; node < nodes + COUNT(nodes); node++) {
            *node = (Node){.key = next_random(&random)};
            Node **link = &root;
            while (*link)
                link = &(*link)->children[node->key > (*link)->key];
            *link = node;
        }
        checksum += depths(root, 1);
    }
    return checksum;
}
