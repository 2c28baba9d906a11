# Side constraints. Every run of the solver heeds them; the instance's own calls know nothing of them.

"""
    Constraint(coefficients; lower = -Inf, upper = Inf)

Requires `lower ≤ sum(coefficients[subset]) ≤ upper`. `coefficients` has a number for each candidate: costs for a
budget, or a mask for a quota. A dense or sparse matrix gives a constraint for each of its rows, and then a limit may
be a vector.

```julia
solve(covariance, 8; constraints = [Constraint(cost; upper = 20), Constraint(region .== "north"; lower = 2)])
```
"""
struct Constraint
    n::Int
    # Positions and values of each row's nonzeros.
    rows::Vector{Tuple{Vector{Int},Vector{Float64}}}
    lower::Vector{Float64}
    upper::Vector{Float64}
end

Constraint(coefficients::AbstractVector; limits...) = Constraint(permutedims(collect(coefficients)); limits...)

function Constraint(coefficients::AbstractMatrix; lower = -Inf, upper = Inf)
    count, n = size(coefficients)
    rows = [(Int[], Float64[]) for _ in 1:count]
    before = first.(axes(coefficients)) .- 1
    # A sparse matrix answers this findall from its stored entries.
    for place in findall(entry -> !isequal(entry == 0, true), coefficients)
        (i, j), entry = Tuple(place) .- before, coefficients[place]
        entry isa Real && isfinite(entry) || throw(ArgumentError("row $i has the coefficient $entry for variable $j"))
        push!(rows[i][1], j)
        push!(rows[i][2], entry)
    end
    return Constraint(n, rows, one_or_each("lower", lower, count), one_or_each("upper", upper, count))
end

listed(constraint::Constraint) = (constraint,)
listed(constraints) = constraints

# An observed variable is never chosen, so it adds nothing to a row.
function add_row(solver::Solver, indices::Vector{Int}, values::Vector{Float64}, lower::Real, upper::Real)
    instance = solver.instance
    counted = findall(index -> is_candidate(numbering(instance), index), indices)
    terms = candidates(numbering(instance), "a row", indices[counted])
    code = augfact_solver_add_candidate_row(solver, length(terms), terms, values[counted], lower, upper)
    return check(code, instance)
end

"""
    add_constraint!(solver, constraint) -> solver

Adds every row of a [`Constraint`](@ref), or none if one is refused.
"""
function add_constraint!(solver::Solver, constraint::Constraint)
    n = numbering(solver.instance).count
    constraint.n == n || throw(DimensionMismatch("a constraint needs $n coefficients in a row, not $(constraint.n)"))
    add_to(target::Solver) = changing(target) do
        for ((indices, values), lower, upper) in zip(constraint.rows, constraint.lower, constraint.upper)
            add_row(target, indices, values, lower, upper)
        end
    end
    # The library cannot take a row back, so several are tried on a copy first.
    if length(constraint.rows) > 1
        trial = copy(solver)
        add_to(trial)
        finalize(trial)
    end
    add_to(solver)
    return solver
end

"""
    add_row!(solver, indices, values = nothing; lower = -Inf, upper = Inf) -> solver

Bounds the sum of `values[k]` over the `k` whose `indices[k]` is chosen. Without `values`, it bounds their number.
"""
function add_row!(solver::Solver, indices, values = nothing; lower::Real = -Inf, upper::Real = Inf)
    check_matched("indices", indices, values)
    places = positions("indices", indices, numbering(solver.instance))
    numbers = isnothing(values) ? ones(length(places)) : sized(Float64, "values", values, length(places))
    changing(() -> add_row(solver, places, numbers, lower, upper), solver)
    return solver
end

"""
    add_conflicts!(solver, pairs) -> solver

Forbids choosing both variables of any pair. `pairs` is a collection such as `[(3, 7), 2 => 5]`, or a matrix of two
columns.
"""
function add_conflicts!(solver::Solver, pairs)
    instance, ends = solver.instance, Int[]
    for pair in (pairs isa AbstractMatrix ? eachrow(pairs) : pairs)
        append!(ends, positions("a conflict", conflict_ends(pair), numbering(instance)))
    end
    indices = candidates(numbering(instance), "a conflict", ends)
    changing(solver) do
        check(augfact_solver_add_candidate_conflicts(solver, length(indices) ÷ 2, indices), instance)
    end
    return solver
end

conflict_ends(pair::CartesianIndex) = conflict_ends(Tuple(pair))

function conflict_ends(pair)
    if any(item -> item isa Bool, pair)
        throw(ArgumentError("a conflict is a pair of indices: for a matrix of true and false, give `findall(matrix)`"))
    end
    length(pair) == 2 || throw(DimensionMismatch("a conflict must hold 2 values, not $(length(pair))"))
    return pair
end

"""
    set_spacing!(solver, distance; sites = nothing, lonlat = false) -> solver

Keeps the chosen sites at least `distance` apart, but for pairs that `keep` or `state` has fixed in. 0 removes it.
`sites` and `lonlat` are as for [`from_sites`](@ref), and an instance made by that needs neither.

With a site for each variable of your data, every reading keeps its distance from those of other picks, and from the
observed. Where groups are more or fewer than the variables, `sites` may have one for each group instead.
"""
function set_spacing!(solver::Solver, distance::Real; sites::Union{Nothing,AbstractVecOrMat} = nothing,
    lonlat::Bool = false)
    isnothing(sites) && lonlat && throw(ArgumentError("lonlat describes sites, and none are given"))
    changing(() -> check(set_spacing(solver, distance, sites, lonlat), solver.instance), solver)
    return solver
end

set_spacing(solver::Solver, distance::Real, ::Nothing, ::Bool) = augfact_solver_set_spacing(solver, 0, C_NULL, distance)

function set_spacing(solver::Solver, distance::Real, sites::AbstractVecOrMat, lonlat::Bool)
    (; base_count, numbering) = solver.instance.description
    (; points) = Sites("the sites", sites, lonlat)
    dimension, count = size(points)
    count == base_count && return augfact_solver_set_base_spacing(solver, dimension, points, distance)
    count == numbering.count || throw(DimensionMismatch("there must be $(numbering.count) sites, not $count"))
    return augfact_solver_set_spacing(solver, dimension, points[:, candidate_of(solver.instance)], distance)
end

"""
    clear_constraints!(solver) -> solver

Removes every row and conflict, and the spacing. `keep` and `exclude` are options, and stay.
"""
function clear_constraints!(solver::Solver)
    changing(() -> check(augfact_solver_clear_constraints(solver)), solver)
    return solver
end
