/* The figures of the documented 4-by-4 example. */
#include "support/audit.h"

int main(void) {
    const double lambda_min = 1.0311488188945;
    const struct {
        double x[4], t, value, slopes[4];
    } rows[] = {
        {{.9, .5, .4, .2}, 0, 3.4037769131, {1.0611437482, 1.1654817156, 0.8732619549, 0.5646249343}},
        {{.9, .5, .4, .2}, lambda_min, 3.3767521164, {0.9234026759, 0.8907091213, 0.5977560651, 0.2738485333}},
        {{1, 0, 1, 0}, lambda_min, 3.2958368660, {0.8854279090, 1.0719731883, 0.6562837270, 0.2950640375}},
    };
    truth all = enumerate(4, EXAMPLE, 2, 1e-13, 0);
    augfact_solver *solver = new_solver(all.instance, AUGFACT_BOUND_AUG_FACT);
    EQUAL(augfact_instance_n(all.instance), 4);
    EQUAL(augfact_instance_s(all.instance), 2);
    CLOSE(augfact_instance_lambda_min(all.instance), lambda_min, 1e-10);
    AT_MOST(augfact_instance_lambda_min(all.instance), lambda_min + 1e-13);

    for (size_t k = 0; k < COUNT(rows); k++) {
        double value, slopes[3][4], constants[2];
        context("row %zu", k);
        OK(augfact_eval(all.instance, rows[k].x, rows[k].t, &value, slopes[0]));
        OK(augfact_cut(all.instance, rows[k].x, rows[k].t, slopes[1], constants));
        OK(augfact_solver_set_t(solver, rows[k].t));
        OK(augfact_solver_cut(solver, rows[k].x, slopes[2], constants + 1));
        CLOSE(value, rows[k].value, 1e-9);
        for (size_t i = 0; i < 12; i++) CLOSE(slopes[i / 4][i % 4], rows[k].slopes[i % 4], 1e-9);
        for (size_t i = 0; i < 2; i++) CLOSE(cut_at(4, slopes[i + 1], constants[i], rows[k].x), rows[k].value, 1e-8);
        /* The results may overwrite x. */
        for (size_t i = 0; i < 12; i++) slopes[i / 4][i % 4] = rows[k].x[i % 4];
        OK(augfact_eval(all.instance, slopes[0], rows[k].t, &value, slopes[0]));
        OK(augfact_cut(all.instance, slopes[1], rows[k].t, slopes[1], constants));
        OK(augfact_solver_cut(solver, slopes[2], slopes[2], constants + 1));
        for (size_t i = 0; i < 12; i++) CLOSE(slopes[i / 4][i % 4], rows[k].slopes[i % 4], 1e-9);
    }

    size_t subset[2];
    OK(augfact_solver_solve(solver));
    if (OK(augfact_solver_subset(solver, subset))) CHECK(subset[0] == 0 && subset[1] == 1);
    CLOSE(augfact_solver_lower(solver), log(36), 1e-13);
    audit("the example", &all, REGULAR);
    augfact_solver_free(solver);
    truth_free(&all);
    return verdict();
}
