# Instances that need no n × n matrix.

"The Earth's mean radius in kilometres."
const EARTH_RADIUS = 6371.0088

"Longitudes and latitudes as points in space. Distance along the chord keeps every kernel semidefinite."
function on_globe(degrees::Matrix{Float64})
    size(degrees, 1) == 2 || throw(DimensionMismatch("with lonlat, a site is a longitude and a latitude"))
    points = Matrix{Float64}(undef, 3, size(degrees, 2))
    for (i, (longitude, latitude)) in enumerate(eachcol(degrees))
        isfinite(longitude) && abs(latitude) <= 90 || throw(ArgumentError(
            "site $i is at ($longitude, $latitude): give a longitude, then a latitude from -90 to 90"))
        ring = cosd(latitude)
        points[:, i] .= EARTH_RADIUS .* (ring * cosd(longitude), ring * sind(longitude), sind(latitude))
    end
    return points
end

check_longitude_first(::Nothing) = nothing

function check_longitude_first(fields::Tuple)
    first_name, last_name = string(first(fields)), string(last(fields))
    if occursin(r"(^|_)lat|latitude|^y$"i, first_name) || occursin(r"(^|_)(lon|lng)|longitude|^x$"i, last_name)
        throw(ArgumentError("with lonlat, a site is a longitude and then a latitude, but these have $fields"))
    end
    return nothing
end

function coordinates(sites::AbstractVecOrMat, lonlat::Bool)
    points = by_column("the sites", sites)
    lonlat && check_longitude_first(field_names(sites))
    return lonlat ? on_globe(points) : points
end

"""
    from_sites(sites, s; length, kernel = :matern32, variance = 1, nugget = 0, lonlat = false)

A Gaussian field at `sites`: a matrix with a row for each, or a vector of tuples, vectors or numbers. The covariance is
`variance * k(r)`, plus `nugget` on the diagonal. `r` is the distance after the coordinates are divided by `length`,
which is one number or one for each coordinate.

`kernel` is `:exponential`, `:matern32`, `:matern52` or `:gaussian`; for another, use [`from_function`](@ref). With
`lonlat`, a site is a longitude and a latitude in degrees, and `length` and a solver's spacing are kilometres along the
chord through the globe.
"""
function from_sites(sites::AbstractVecOrMat, s::Integer; length, kernel = KERNEL_MATERN32, variance::Real = 1.0,
    nugget::Real = 0.0, lonlat::Bool = false)
    check_size(size(sites, 1), s, MAX_CANDIDATES)
    length isa Real || !lonlat || throw(ArgumentError("with lonlat, length must be one number"))
    points, code = coordinates(sites, lonlat), code_of(Kernel, kernel)
    dimension, n = size(points)
    lengths = one_or_each("length", in_order("length", length, field_names(sites)), dimension)
    return new_instance("sites") do out
        augfact_instance_from_sites(n, dimension, points, code, lengths, variance, nugget, s, out)
    end
end

"""
    from_features(features, s; nugget = 0)

The covariance `features * features' + nugget * I`, with a row of `features` for each variable.
"""
function from_features(features::AbstractVecOrMat, s::Integer; nugget::Real = 0.0)
    check_size(size(features, 1), s, MAX_CANDIDATES)
    return from_columns(by_column("the features", features), s, nugget, "features")
end

function from_columns(columns::Matrix{Float64}, s::Integer, nugget::Real, origin::String)
    p, n = size(columns)
    return new_instance(out -> augfact_instance_from_features(n, p, columns, nugget, s, out), origin)
end

"""
    from_samples(samples, s; nugget = 0)

The covariance `cov(samples) + nugget * I`, with a column of `samples` for each variable and a row for each observation.
"""
function from_samples(samples::AbstractMatrix, s::Integer; nugget::Real = 0.0)
    count, n = size(samples)
    check_size(n, s, MAX_CANDIDATES)
    count >= 2 || throw(ArgumentError("a covariance needs at least 2 observations, not $count"))
    numbers = dense("the samples", samples)
    gap = findfirst(!isfinite, numbers)
    isnothing(gap) || throw(ArgumentError("entry $(Tuple(gap)) of the samples is $(numbers[gap]): use complete rows"))
    # Without the first subtraction, rounding in the mean would give a constant variable a variance.
    centred = numbers .- numbers[1:1, :]
    centred .= (centred .- sum(centred; dims = 1) ./ count) ./ sqrt(count - 1)
    return from_columns(centred, s, nugget, "samples")
end

"""
    from_function(covariance, n, s; nugget = 0)

The covariance whose entries are `covariance(i, j)`, all at once if `n` is small and otherwise when they are needed.
`nugget` is not added: it is your promise that no eigenvalue is below it, and it tightens the bounds.

What `covariance` throws is thrown by the call that needed the entry. It is called from several threads only if you use
several, or set a solver's `threads`. Those are not Julia's own, so do not pick a buffer by `threadid()`.

```julia
instance = from_function(1000, 5) do i, j
    0.9^abs(i - j)
end
```
"""
function from_function(covariance, n::Integer, s::Integer; nugget::Real = 0.0)
    check_size(n, s, MAX_CANDIDATES)
    variances, entries = Float64[covariance(i, i) for i in 1:Int(n)], Entries(covariance, nothing)
    block = @cfunction(on_block, Int32, (Ptr{Cvoid}, Csize_t, Ptr{Csize_t}, Csize_t, Ptr{Csize_t}, Ptr{Cdouble}))
    return new_instance("a function", entries) do out
        augfact_instance_from_function(n, variances, block, pointer_from_objref(entries), nugget, s, out)
    end
end

"""
    from_design(rows, s; prior = nothing)

D-optimal design: the entropy of a subset is `logdet(prior + rows[subset, :]' * rows[subset, :])`. `prior` is a matrix
with a row and a column for each column of `rows`. To let each row be used up to three times, choose from
`repeat(rows; inner = (3, 1))`.
"""
function from_design(rows::AbstractVecOrMat, s::Integer; prior::Union{Nothing,AbstractMatrix} = nothing)
    check_size(size(rows, 1), s, MAX_CANDIDATES)
    columns = by_column("the rows", rows)
    p, n = size(columns)
    isnothing(prior) || size(prior) == (p, p) || throw(DimensionMismatch("the prior must be $p × $p"))
    information = isnothing(prior) ? C_NULL : dense("the prior", prior)
    return new_instance(out -> augfact_instance_from_design(n, p, columns, information, s, out), "a design")
end
