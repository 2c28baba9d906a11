function Base.show(io::IO, instance::Instance)
    (; origin, criterion, numbering) = instance.description
    size = augfact_instance_at_most(instance) == 0 ? "$(instance.s)" : "at most $(instance.s)"
    purpose = criterion == CRITERION_ENTROPY ? "" : ", criterion $(short_name(criterion))"
    return print(io, "Instance(", size, " of ", length(numbering.indices), ", from ", origin, purpose, ")")
end

# Nothing here asks the solver, so it can be shown while it runs.
Base.show(io::IO, solver::Solver) = print(io, "Solver(", solver.instance, ")")

function Base.show(io::IO, constraint::Constraint)
    count = length(constraint.rows)
    count == 1 || return print(io, "Constraint(", count, " rows on ", constraint.n, " variables)")
    terms = length(first(constraint.rows[1]))
    middle = terms == 1 ? "1 term" : "$terms terms"
    return print(io, "Constraint(", constraint.lower[1], " ≤ ", middle, " ≤ ", constraint.upper[1], ")")
end

function show_fields(io::IO, title::String, fields::Pair{String}...)
    print(io, title)
    for (name, value) in fields
        shown = value isa Float64 ? round(value; digits = 6) + 0.0 : value
        isnothing(value) || print(io, "\n  ", rpad(name, 12), shown)
    end
    return nothing
end

function ending(result::NamedTuple)
    return chopprefix(unsafe_string(augfact_outcome_name(Int32(result.outcome))), "AUGFACT_") * ": " * result.reason
end

# Both kinds of named tuple hold an Outcome, so no other package's tuples are affected.
function Base.show(io::IO, ::MIME"text/plain", result::Result)
    found = !isnothing(result.subset)
    proven = found && result.outcome == OUTCOME_DONE && result.gap <= DEFAULT_TOLERANCE
    bounded = !proven && isfinite(result.upper)
    return show_fields(io, proven ? "The best subset, proven" : ending(result),
        "subset" => found ? result.names : "none",
        (result.criterion == CRITERION_ENTROPY ? "entropy" : "value") => found ? result.value : nothing,
        "variance" => found && !isnothing(result.variance) ? string(round(result.variance; sigdigits = 6)) : nothing,
        "upper" => bounded ? result.upper : nothing,
        "efficiency" => bounded && found ? result.efficiency : nothing)
end

function Base.show(io::IO, ::MIME"text/plain", node::Relaxation)
    tally(value::Int8) = count(==(value), node.state)
    return show_fields(io, ending(node),
        "upper" => node.upper,
        "state" => isnothing(node.state) ? nothing : "$(tally(IN)) in, $(tally(OUT)) out, $(tally(FREE)) free",
        "branch" => node.branch)
end
