# Instances whose variables are named by index: a covariance, and those that need no n × n matrix.

function Instance(covariance::AbstractMatrix, s::Integer; model...)
    n, width = size(covariance)
    width == n || throw(DimensionMismatch("the covariance must be square, not $n × $width"))
    check_count(n, MAX_N, "use from_sites, from_features or from_function")
    roles, numbers = Roles(; model...), dense("the covariance", covariance)
    return build(s, roles, named_layout(roles, n); origin = "a covariance") do picks, out
        augfact_instance_new(n, numbers, n, picks, out)
    end
end

"""
    from_features(features, s; nugget = 0, model...)

The covariance `features * features' + nugget * I`, with a row of `features` for each variable. The other keywords are
those of [`AugFact.Roles`](@ref).
"""
function from_features(features::AbstractVecOrMat, s::Integer; nugget::Real = 0.0, model...)
    check_count(size(features, 1), MAX_CANDIDATES)
    roles, columns = Roles(; model...), by_column("the features", features)
    p, n = size(columns)
    return build(s, roles, named_layout(roles, n); origin = "features") do picks, out
        augfact_instance_from_features(n, p, columns, nugget, picks, out)
    end
end

"""
    from_samples(samples, s; nugget = 0, model...)

The covariance `cov(samples) + nugget * I`, with a column of `samples` for each variable and a row for each observation.
The other keywords are those of [`AugFact.Roles`](@ref).
"""
function from_samples(samples::AbstractMatrix, s::Integer; nugget::Real = 0.0, model...)
    count, n = size(samples)
    check_count(n, MAX_CANDIDATES)
    roles = Roles(; model...)
    # The library knows a gap as NaN, and has the remedy.
    numbers = dense("the samples", eltype(samples) >: Missing ? coalesce.(samples, NaN) : samples)
    return build(s, roles, named_layout(roles, n); origin = "samples", check = check_samples) do picks, out
        augfact_instance_from_samples(n, count, numbers, nugget, picks, out)
    end
end

check_samples(code::Int32) = check_argument(code, code == ERROR_NOT_FINITE ? with_entry : from_one)

"A message that names a variable and a sample, with their place in the caller's matrix."
function with_entry(text::String)
    found = mentions(text)
    [mention.kind for mention in found] == [INDEX_VARIABLE, INDEX_PLACE] || return from_one(text)
    variable, sample = found
    return "entry ($(sample.index), $(variable.index)) of the samples: $(from_one(text))"
end

"""
    from_function(covariance, n, s; nugget = 0, model...)

The covariance whose entries are `covariance(i, j)`, all at once if `n` is small and otherwise when they are needed.
`nugget` is not added: it is your promise that no eigenvalue is below it, and it tightens the bounds. The other keywords
are those of [`AugFact.Roles`](@ref).

What `covariance` throws is thrown by the call that needed the entry. It is called from several threads only if you use
several, or set a solver's `threads`. Those are not Julia's own, so do not pick a buffer by `threadid()`.

```julia
instance = from_function(1000, 5) do i, j
    0.9^abs(i - j)
end
```
"""
function from_function(covariance, n::Integer, s::Integer; nugget::Real = 0.0, model...)
    check_count(n, MAX_CANDIDATES)
    roles, entries = Roles(; model...), Entries(covariance, nothing)
    diagonal = Float64[covariance(i, i) for i in 1:Int(n)]
    block = @cfunction(on_block, Int32, (Ptr{Cvoid}, Csize_t, Ptr{Csize_t}, Csize_t, Ptr{Csize_t}, Ptr{Cdouble}))
    return build(s, roles, named_layout(roles, n); origin = "a function", entries) do picks, out
        augfact_instance_from_function(n, diagonal, block, pointer_from_objref(entries), nugget, picks, out)
    end
end
