#include "snapshot.h"

snapshot take_snapshot(const augfact_solver *solver) {
    snapshot taken = {
        .upper = augfact_solver_upper(solver),
        .lower = augfact_solver_lower(solver),
        .efficiency = augfact_solver_efficiency(solver),
        .evaluations = augfact_solver_evaluations(solver),
        .nodes = augfact_solver_nodes(solver),
        .open_nodes = augfact_solver_open_nodes(solver),
        .outcome = augfact_solver_outcome(solver),
    };
    taken.point_code = augfact_solver_point(solver, taken.point);
    taken.subset_code = augfact_solver_subset(solver, taken.subset);
    taken.state_code = augfact_solver_state(solver, taken.state);
    taken.branch_code = augfact_solver_branch(solver, &taken.branch);
    return taken;
}

#define SAME(field) (memcmp(&found.field, &expected->field, sizeof found.field) == 0)

bool has_results(const augfact_solver *solver, const snapshot *expected) {
    snapshot found = take_snapshot(solver);
    return SAME(upper) && SAME(lower) && SAME(point) && SAME(evaluations) && SAME(nodes) && SAME(open_nodes) &&
           SAME(subset) && SAME(outcome) && SAME(point_code) && SAME(subset_code) && SAME(state_code) && SAME(state) &&
           SAME(efficiency) && SAME(branch_code) && SAME(branch);
}

void check_same_runs(augfact_solver *first, augfact_solver *second) {
    augfact_error (*const runs[])(augfact_solver *) = {augfact_solver_relax, augfact_solver_solve};
    for (size_t k = 0; k < COUNT(runs); k++) {
        OK(runs[k](first));
        OK(runs[k](second));
        snapshot expected = take_snapshot(first);
        CHECK(has_results(second, &expected));
    }
}
