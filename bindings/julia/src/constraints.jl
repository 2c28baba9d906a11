# Side constraints. Every run of the solver heeds them; the instance's own calls know nothing of them.

"""
    Constraint(coefficients; lower = -Inf, upper = Inf)

Requires `lower ≤ sum(coefficients[subset]) ≤ upper`. `coefficients` has a number for each variable: costs for a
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

function add_row(solver::Solver, indices::Vector{Int}, values::Union{Ptr{Cvoid},Vector{Float64}}, lower::Real,
    upper::Real)
    return check(augfact_solver_add_row(solver, length(indices), zero_based(indices), values, lower, upper))
end

"""
    add_constraint!(solver, constraint) -> solver

Adds every row of a [`Constraint`](@ref), or none if one is refused.
"""
function add_constraint!(solver::Solver, constraint::Constraint)
    n = solver.instance.n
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
    if indices isa Unordered && !isnothing(values)
        throw(ArgumentError("values are matched with indices by position, so indices must be a vector or a tuple"))
    end
    places = positions("indices", indices, solver.instance.n)
    numbers = isnothing(values) ? C_NULL : sized(Float64, "values", values, length(places))
    changing(() -> add_row(solver, places, numbers, lower, upper), solver)
    return solver
end

"""
    add_conflicts!(solver, pairs) -> solver

Forbids choosing both variables of any pair. `pairs` is a collection such as `[(3, 7), 2 => 5]`, or a matrix of two
columns.
"""
function add_conflicts!(solver::Solver, pairs)
    ends = Int[]
    for pair in (pairs isa AbstractMatrix ? eachrow(pairs) : pairs)
        append!(ends, positions("a conflict", conflict_ends(pair), solver.instance.n))
    end
    indices = zero_based(ends)
    changing(() -> check(augfact_solver_add_conflicts(solver, length(indices) ÷ 2, indices)), solver)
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
"""
function set_spacing!(solver::Solver, distance::Real; sites::Union{Nothing,AbstractVecOrMat} = nothing,
    lonlat::Bool = false)
    n = solver.instance.n
    isnothing(sites) || size(sites, 1) == n || throw(DimensionMismatch("there must be $n sites, not $(size(sites, 1))"))
    isnothing(sites) && lonlat && throw(ArgumentError("lonlat describes sites, and none are given"))
    points = isnothing(sites) ? C_NULL : coordinates(sites, lonlat)
    dimension = isnothing(sites) ? 0 : size(points, 1)
    changing(() -> check(augfact_solver_set_spacing(solver, dimension, points, distance)), solver)
    return solver
end

"""
    clear_constraints!(solver) -> solver

Removes every row and conflict, and the spacing. `keep` and `exclude` are options, and stay.
"""
function clear_constraints!(solver::Solver)
    changing(() -> check(augfact_solver_clear_constraints(solver)), solver)
    return solver
end
