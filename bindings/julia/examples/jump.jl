# Sensor placement under a budget in JuMP, with "entropy ≥ eta" as lazy constraints. It needs JuMP and GLPK.
# It has not been run: the tests only parse it.

using JuMP
import AugFact
import GLPK

const VIOLATION = 1e-6

function place_sensors(covariance, s, costs, budget)
    instance = AugFact.Instance(covariance, s)
    n = size(covariance, 1)

    model = Model(GLPK.Optimizer)
    # GLPK's rounding heuristic would accept points that the callback has not seen.
    set_attribute(model, "sr_heur", GLPK.GLP_OFF)
    upper = AugFact.relax!(AugFact.Solver(instance)).upper
    @variable(model, x[1:n], Bin)
    @variable(model, eta <= upper)
    # No cut is valid without this row.
    @constraint(model, sum(x) == s)
    @constraint(model, sum(costs .* x) <= budget)
    @objective(model, Max, eta)

    # GLPK calls this at fractional points too, where the cut is just as valid.
    function separate(data)
        point = clamp.([callback_value(data, variable) for variable in x], 0.0, 1.0)
        level = callback_value(data, eta)
        subset = findall(>(0.5), point)
        integral = callback_node_status(data, model) == MOI.CALLBACK_NODE_STATUS_INTEGER
        if integral && length(subset) == s && AugFact.entropy(instance, subset) == -Inf
            MOI.submit(model, MOI.LazyConstraint(data), @build_constraint(sum(x[subset]) <= s - 1))
            return
        end
        row = AugFact.cut(instance, integral ? round.(point) : point)
        # Chasing small violations at fractional points would never end.
        if level > row.constant + sum(row.coefficients .* point) + (integral ? VIOLATION : 1e-2)
            constraint = @build_constraint(eta <= row.constant + sum(row.coefficients .* x))
            MOI.submit(model, MOI.LazyConstraint(data), constraint)
        end
        return
    end
    set_attribute(model, MOI.LazyConstraintCallback(), separate)

    optimize!(model)
    termination_status(model) == MOI.OPTIMAL || error("GLPK ended with $(termination_status(model))")
    chosen = findall(>(0.5), value.(x))
    # The bound exceeds the entropy where GLPK's tolerances hid a violated cut.
    return (subset = chosen, entropy = AugFact.entropy(instance, chosen), upper = objective_value(model))
end

sites = [(mod(0.618 * i, 1), mod(0.414 * i, 1)) for i in 1:15]
field = [exp(-hypot(a[1] - b[1], a[2] - b[2]) / 0.3) for a in sites, b in sites]
println(place_sensors(field, 4, [1 + mod(i, 3) for i in 1:15], 7))
