# A Gaussian field at sites.

"""
    from_sites(sites, s; length, kernel = :matern32, variance = 1, nugget = 0, lonlat = false, model...)

A Gaussian field at `sites`: a matrix with a row for each, or a vector of tuples, vectors or numbers. The covariance is
`variance * k(r)`, plus `nugget` on the diagonal. `r` is the distance after the coordinates are divided by `length`,
which is one number or one for each coordinate. Named tuples are matched by name.

`kernel` is `:exponential`, `:matern32`, `:matern52`, `:gaussian` or `:spherical`; for another, use
[`from_function`](@ref). With `lonlat`, a site is a longitude and a latitude in degrees, and `length` and a solver's
spacing are kilometres along the chord through the globe.

The other keywords are those of [`AugFact.Roles`](@ref), where `observed` and `targets` are further sites. One at a
candidate's exact coordinates is that variable, nugget included. A `trend` that is a function takes a vector of a site's
coordinates as you gave them, and gives all its terms, the constant included. With `lonlat`, `:linear` is linear in the
three coordinates of space, and so has no seam.
"""
function from_sites(sites::AbstractVecOrMat, s::Integer; length, kernel = KERNEL_MATERN32, variance::Real = 1.0,
    nugget::Real = 0.0, lonlat::Bool = false, model...)
    check_count(size(sites, 1), MAX_CANDIDATES)
    length isa Real || !lonlat || throw(ArgumentError("with lonlat, length must be one number"))
    roles, code = Roles(; model...), code_of(Kernel, kernel)
    points, layout = site_layout(sites, roles, lonlat)
    dimension, count = size(points)
    is_plain(roles) && check_orientation(count, dimension, s)
    lengths = one_or_each("length", in_order("length", length, field_names(sites)), dimension)
    return build(s, roles, layout; origin = "sites", count) do picks, out
        augfact_instance_from_sites(count, dimension, points, code, lengths, variance, nugget, picks, out)
    end
end

function check_orientation(n::Int, dimension::Int, s::Integer)
    n < s <= dimension || return nothing
    throw(ArgumentError("s must be from 1 to $n, not $s. These are $n sites of $dimension coordinates: " *
                        "give a row for each site, as in [x y]"))
end

"Sites as the caller gave them and as the library takes them, with a column for each."
struct Sites
    given::Matrix{Float64}
    points::Matrix{Float64}
end

function Sites(name::String, sites::AbstractVecOrMat, lonlat::Bool, fields = field_names(sites))
    columns = by_column(name, sites, fields)
    lonlat || return Sites(columns, columns)
    size(columns, 1) == 2 || throw(DimensionMismatch("with lonlat, a site is a longitude and a latitude"))
    check_longitude_first(fields)
    points = Matrix{Float64}(undef, 3, size(columns, 2))
    code = augfact_sites_from_lonlat(size(columns, 2), columns, points)
    check_argument(code, text -> about(name)(text) * whereabouts(text, columns))
    return Sites(columns, points)
end

"Both coordinates of the site that a message names, which show whether they were swapped."
function whereabouts(text::String, columns::Matrix{Float64})
    sites = [Int(mention.index) for mention in mentions(text) if mention.kind == INDEX_VARIABLE]
    return join(" (site $site is at $(Tuple(columns[:, site])))" for site in sites)
end

check_longitude_first(::Nothing) = nothing

function check_longitude_first(fields::Tuple)
    first_name, last_name = string(first(fields)), string(last(fields))
    if occursin(r"(^|_)lat|latitude|^y$"i, first_name) || occursin(r"(^|_)(lon|lng)|longitude|^x$"i, last_name)
        throw(ArgumentError("with lonlat, a site is a longitude and then a latitude, but these have $fields"))
    end
    return nothing
end

"Adds the `further` sites that are new. Gives all the sites, and the index of each further one among them."
function join_sites(sites::Sites, name::String, further, lonlat::Bool, fields)
    (isnothing(further) || isempty(further)) && return sites, Int[]
    further isa AbstractVecOrMat || throw(ArgumentError("$name must be sites: a matrix or a vector of points"))
    added = Sites(name, further, lonlat, isnothing(fields) ? field_names(further) : fields)
    wanted, found = size(sites.given, 1), size(added.given, 1)
    if found != wanted
        throw(DimensionMismatch("$name must have $wanted coordinates, not $found: for indices, give those rows"))
    end
    dimension, n = size(sites.points)
    variables, total = zeros(Csize_t, size(added.points, 2)), Ref{Csize_t}(0)
    check(augfact_number_sites(n, dimension, sites.points, length(variables), added.points, variables, total),
        about(name))
    indices = Int[variable + 1 for variable in variables]
    fresh = unique(k -> indices[k], findall(>(n), indices))
    return Sites([sites.given added.given[:, fresh]], [sites.points added.points[:, fresh]]), indices
end

function site_layout(candidates::AbstractVecOrMat, roles::Roles, lonlat::Bool)
    fields = field_names(candidates)
    sites = Sites("the sites", candidates, lonlat)
    own = size(sites.points, 2)
    sites, observed = join_sites(sites, "observed", roles.observed, lonlat, fields)
    sites, targets = join_sites(sites, "targets", roles.targets, lonlat, fields)
    trend = site_trend(roles.trend, sites, own)
    taken = known_sites(roles, observed, own)
    return sites.points, Layout(; own, observed, targets = isnothing(roles.targets) ? nothing : targets, taken, trend)
end

"A site that is observed stays a candidate, unless a second exact reading would make the criterion singular."
function known_sites(roles::Roles, observed::Vector{Int}, own::Int)
    is_mutual = criterion_of(roles, Layout(; own)) == CRITERION_MUTUAL
    (is_mutual && isnothing(roles.groups) && any(<=(own), observed)) || return Int[]
    observed_noise = one_or_each("observed_noise", something(roles.observed_noise, 0), length(observed))
    noise = one_or_each("noise", something(roles.noise, 0), own)
    return intersect(observed[iszero.(observed_noise)], findall(iszero, noise))
end

function site_trend(trend, sites::Sites, own::Int)
    count = size(sites.points, 2)
    trend isa Name && Symbol(trend) == :linear && return [ones(1, count); sites.points]
    trend isa Function && return by_column("the trend", [trend(collect(site)) for site in eachcol(sites.given)])
    if trend isa AbstractVecOrMat && count > own
        throw(ArgumentError("with further sites as observed or targets, give the trend as a function of a site"))
    end
    return trend_terms(trend, count)
end
