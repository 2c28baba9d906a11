# Designs: the runs of an experiment, each with one row of a model matrix or several.

const Runs = Union{AbstractVecOrMat,AbstractArray{<:Any,3}}

"""
    from_design(rows, s; prior = nothing, model...)

An optimal design. With the information `M = prior + rows[subset, :]' * rows[subset, :]`, the `criterion` `:D`, which
is the default, maximises `logdet(M)`; `:A` minimises `tr(inv(M))`; and `:I` the mean variance of the targets'
predictions. `prior` has a row and a column for each column of `rows`.

The other keywords are those of [`AugFact.Roles`](@ref), where `observed` and `targets` are further rows, and `noise`
is 1 by default. With `repeats`, a subset names a run as often as it is used. If each run gives several readings, `rows`
may be an array of runs × readings × columns.
"""
function from_design(rows::Runs, s::Integer; prior::Union{Nothing,AbstractMatrix} = nothing, model...)
    check_count(size(rows, 1), MAX_CANDIDATES)
    roles = ndims(rows) == 3 ? grouped_by_run(rows; model...) : Roles(; model...)
    isnothing(roles.trend) || throw(ArgumentError("a design has no trend: make its terms columns of the rows"))
    own = row_columns("the rows", rows, field_names(rows))
    p, n = size(own)
    observed = further_columns("observed", roles.observed, p, field_names(rows))
    targets = further_columns("targets", roles.targets, p, field_names(rows))
    columns = is_plain(roles) ? own : [own observed targets]
    count, before_targets = size(columns, 2), n + size(observed, 2)
    layout = Layout(; own = n, is_design = true, observed = (n + 1):before_targets,
        targets = isnothing(roles.targets) ? nothing : collect((before_targets + 1):count))

    isnothing(prior) || size(prior) == (p, p) || throw(DimensionMismatch("the prior must be $p × $p"))
    information = isnothing(prior) ? C_NULL : dense("the prior", prior)
    return build(s, roles, layout; origin = "a design", count) do picks, out
        augfact_instance_from_design(count, p, columns, information, picks, out)
    end
end

function grouped_by_run(rows::AbstractArray{<:Any,3}; groups = nothing, model...)
    isnothing(groups) || throw(ArgumentError("an array of runs × readings × columns has its groups already"))
    runs, readings = size(rows)
    return Roles(; groups = [((run - 1) * readings + 1):(run * readings) for run in 1:runs], model...)
end

"A column for each reading, with those of a run side by side."
row_columns(name::String, rows::AbstractVecOrMat, fields) = by_column(name, rows, fields)

function row_columns(name::String, rows::AbstractArray{<:Any,3}, _)
    return dense(name, reshape(permutedims(rows, (3, 2, 1)), size(rows, 3), :))
end

function further_columns(name::String, rows, p::Int, fields)
    (isnothing(rows) || isempty(rows)) && return zeros(p, 0)
    rows isa Runs || throw(ArgumentError("$name must be further rows of the design"))
    columns = row_columns(name, rows, fields)
    found = size(columns, 1)
    found == p && return columns
    throw(DimensionMismatch("$name must be rows with $p columns, not $found: for indices, give those rows"))
end
