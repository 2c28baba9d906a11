/* Warm starts, which each node leaves to its descendants.
 *
 * They are filed under the node's address. SCIP reuses the addresses of nodes that are gone, so the file grows with the
 * largest tree and not with the number of nodes. A node's number tells its own entry from that of an earlier one. */
#include "augfact_scip_private.h"

/* Beyond this a new node leaves none, and its descendants start from that of an ancestor. */
static const size_t MOST_BYTES = (size_t)512 << 20;

static const int FIRST_CAPACITY = 64;

typedef struct {
    SCIP_Longint number;
    augfact_warm *warm;
    double upper;
} Entry;

static Entry *entry_at(const Entropy *c, SCIP_NODE *node) {
    return c->warm_starts.by_node ? SCIPhashmapGetImage(c->warm_starts.by_node, node) : NULL;
}

SCIP_RETCODE afscip_start_warm(SCIP *scip, Entropy *c, double *upper) {
    const augfact_warm *warm = NULL;
    *upper = INFINITY;
    for (SCIP_NODE *node = SCIPgetFocusNode(scip); node && !warm; node = SCIPnodeGetParent(node)) {
        const Entry *entry = entry_at(c, node);
        if (!entry || entry->number != SCIPnodeGetNumber(node)) continue;
        warm = entry->warm;
        *upper = entry->upper;
    }
    return afscip_retcode(augfact_solver_set_warm(c->solver, warm));
}

static SCIP_RETCODE add_entry(SCIP *scip, WarmStarts *starts, SCIP_NODE *node, Entry **entry) {
    if (!starts->by_node) SCIP_CALL(SCIPhashmapCreate(&starts->by_node, SCIPblkmem(scip), FIRST_CAPACITY));
    SCIP_ALLOC(BMSallocClearMemory(entry));
    SCIP_CALL_FINALLY(SCIPhashmapInsert(starts->by_node, node, *entry), BMSfreeMemory(entry));
    return SCIP_OKAY;
}

SCIP_RETCODE afscip_keep_warm(SCIP *scip, Entropy *c) {
    SCIP_NODE *node = SCIPgetFocusNode(scip);
    Entry *entry = entry_at(c, node);
    augfact_warm *warm;
    if (!entry && c->warm_starts.bytes > MOST_BYTES) return SCIP_OKAY;
    if (!entry) SCIP_CALL(add_entry(scip, &c->warm_starts, node, &entry));
    /* A run that a limit has cut short may leave none. */
    if (augfact_solver_warm(c->solver, &warm) != AUGFACT_OK) return SCIP_OKAY;
    c->warm_starts.bytes += augfact_warm_bytes(warm);
    c->warm_starts.bytes -= augfact_warm_bytes(entry->warm);
    augfact_warm_free(entry->warm);
    *entry = (Entry){.number = SCIPnodeGetNumber(node), .warm = warm, .upper = c->node.upper};
    return SCIP_OKAY;
}

void afscip_forget_warm(Entropy *c) {
    SCIP_HASHMAP *map = c->warm_starts.by_node;
    if (!map) return;
    for (int k = 0; k < SCIPhashmapGetNEntries(map); k++) {
        SCIP_HASHMAPENTRY *slot = SCIPhashmapGetEntry(map, k);
        if (!slot) continue;
        Entry *entry = SCIPhashmapEntryGetImage(slot);
        augfact_warm_free(entry->warm);
        BMSfreeMemory(&entry);
    }
    SCIPhashmapFree(&map);
    c->warm_starts = (WarmStarts){0};
}
