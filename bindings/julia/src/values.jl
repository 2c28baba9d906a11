# What an instance can say by itself: the value of a subset, and its untuned bound at a point.

"""
    entropy(instance, subset)

The log determinant on `s` indices, or on a mask; `-Inf` where the submatrix is singular. With another `criterion` it is
that criterion's value.
"""
function entropy(instance::Instance, subset)
    variables, number = subset_array(instance, subset), Ref{Cdouble}(0.0)
    checked(() -> augfact_entropy(instance, variables, number), instance)
    return number[]
end

"""
    AugFact.value(instance, subset)

The criterion's value for any number of candidates, as for a network that someone else chose. Larger is better. It is
not exported, because JuMP exports a `value`.
"""
function value(instance::Instance, subset)
    variables, number = variable_array(instance, subset), Ref{Cdouble}(0.0)
    checked(() -> augfact_value(instance, length(variables), variables, number), instance)
    return number[]
end

"""
    variances(instance, subset) -> Vector{Float64}

The variance that any number of candidates leave at each target, whatever the criterion. Without `targets`, those are
the variables that a candidate reads, ascending.
"""
function variances(instance::Instance, subset)
    variables, left = variable_array(instance, subset), zeros(augfact_instance_targets(instance))
    checked(() -> augfact_variances(instance, length(variables), variables, left), instance)
    return left
end

"""
    design_values(instance, subset) -> (; D, A, I, G_efficiency)

The figures of any number of a design's runs, scaled as R's AlgDesign scales them.
"""
function design_values(instance::Instance, subset)
    variables, figures = variable_array(instance, subset), zeros(4)
    checked(() -> augfact_design_values(instance, length(variables), variables, figures), instance)
    return NamedTuple{(:D, :A, :I, :G_efficiency)}(figures)
end

"""
    lambda_min(instance)

The best `t`: a certified underestimate of the smallest eigenvalue, or 0 for a singular matrix. Without a matrix it may
be as low as the nugget.
"""
lambda_min(instance::Instance) = augfact_instance_lambda_min(instance)

"""
    evaluate(instance, x; t = lambda_min(instance)) -> (; value, subgradient)

Aug-Fact at `x`, which holds `n` numbers from 0 to 1.
"""
function evaluate(instance::Instance, x; t::Real = lambda_min(instance))
    point, value, subgradient = sized(Cdouble, "x", x, instance.n), Ref{Cdouble}(0.0), zeros(instance.n)
    checked(() -> augfact_eval(instance, point, t, value, subgradient), instance)
    return (value = value[], subgradient = subgradient)
end

"""
    cut(instance, x; t = lambda_min(instance)) -> (; coefficients, constant)

Aug-Fact's cut at `x`: `entropy(instance, subset) ≤ constant + sum(coefficients[subset])` for every subset.
"""
function cut(instance::Instance, x; t::Real = lambda_min(instance))
    point, coefficients, constant = sized(Cdouble, "x", x, instance.n), zeros(instance.n), Ref{Cdouble}(0.0)
    checked(() -> augfact_cut(instance, point, t, coefficients, constant), instance)
    return (coefficients = coefficients, constant = constant[])
end

"""
    fix_variables(instance, x, lower; state, t = lambda_min(instance)) -> (; state, upper)

Adds fixings to a copy of `state`, by default the root, with the cut at `x`. No subset of the node with entropy at
least `lower` is lost. An `upper` below `lower` means "prune".
"""
function fix_variables(instance::Instance, x, lower::Real; state = fill(FREE, instance.n),
    t::Real = lambda_min(instance))
    point, fixed = sized(Cdouble, "x", x, instance.n), sized(Int8, "a state", state, instance.n)
    upper = Ref{Cdouble}(0.0)
    checked(() -> augfact_fix(instance, point, t, lower, fixed, upper), instance)
    return (state = fixed, upper = upper[])
end
