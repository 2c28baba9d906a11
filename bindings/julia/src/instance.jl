"""
    Instance(covariance, s)

A checked copy of a covariance, which is any `AbstractMatrix`, and a subset size. Its fields `n` and `s` may be read.
Any number of threads may call it at once.

[`from_sites`](@ref), [`from_features`](@ref), [`from_samples`](@ref), [`from_function`](@ref) and
[`from_design`](@ref) make one without a matrix.
"""
mutable struct Instance
    handle::Handle
    const n::Int
    const s::Int
    const origin::String
    # The library holds a pointer to this for as long as the instance or one of its solvers lives.
    const entries::Union{Nothing,Entries}

    # `create` is a C constructor with all but its last argument given.
    global function new_instance(create::Function, origin::String, entries::Union{Nothing,Entries} = nothing)
        out = Ref{Handle}(C_NULL)
        return guarded() do
            GC.@preserve entries check(create(out), entries)
            finalizer(release, new(out[], augfact_instance_n(out[]), augfact_instance_s(out[]), origin, entries))
        end
    end
end

function Instance(covariance::AbstractMatrix, s::Integer)
    n, width = size(covariance)
    width == n || throw(DimensionMismatch("the covariance must be square, not $n × $width"))
    check_size(n, s, MAX_N, "use from_sites, from_features or from_function")
    numbers = dense("the covariance", covariance)
    return new_instance(out -> augfact_instance_new(n, numbers, n, s, out), "a covariance")
end

function release(instance::Instance)
    handle, instance.handle = instance.handle, C_NULL
    return augfact_instance_free(handle)
end

# Passing the object to ccall, and not its handle, keeps the finalizer from running during the call.
Base.unsafe_convert(::Type{Handle}, instance::Instance) = instance.handle

# It never changes, and a copy of the handle would outlive the object that frees it.
Base.deepcopy_internal(instance::Instance, ::IdDict) = instance
Base.broadcastable(instance::Instance) = Ref(instance)

checked(call::Function, instance::Instance) = guarded(() -> check(call(), instance.entries))

"""
    with_s(instance, s)

An instance with another subset size, which shares the data and their checks.
"""
function with_s(instance::Instance, s::Integer)
    check_size(instance.n, s, instance.n)
    return new_instance(out -> augfact_instance_with_s(instance, s, out), instance.origin, instance.entries)
end

"""
    lambda_min(instance)

The best `t`: a certified underestimate of the smallest eigenvalue, or 0 for a singular matrix. Without a matrix it may
be as low as the nugget.
"""
lambda_min(instance::Instance) = augfact_instance_lambda_min(instance)

"""
    entropy(instance, subset)

The log determinant on `s` distinct indices, or on a mask; `-Inf` where the submatrix is singular.
"""
function entropy(instance::Instance, subset)
    indices, value = subset_array(subset, instance.n, instance.s), Ref{Cdouble}(0.0)
    checked(() -> augfact_entropy(instance, indices, value), instance)
    return value[]
end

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
