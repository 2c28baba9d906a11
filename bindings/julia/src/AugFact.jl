"""
Maximum-entropy sampling: choose `s` of `n` variables so that the log determinant of their covariance is largest.

[`solve`](@ref) does the whole job, on a covariance or on an [`Instance`](@ref) from [`from_sites`](@ref),
[`from_features`](@ref), [`from_samples`](@ref), [`from_function`](@ref) or [`from_design`](@ref). A [`Solver`](@ref)
gives the bounds, cuts and fixings behind it. Indices start at 1, in messages too.
"""
module AugFact

export AugFactError, Constraint, Instance, Solver
export from_design, from_features, from_function, from_samples, from_sites
export cut, entropy, evaluate, fix_variables, lambda_min, with_s
export add_conflicts!, add_constraint!, add_row!, clear_constraints!, set!, set_spacing!
export relax!, search!, solve, solve!, tune!
export bound_name, guarantees, last_result, open_nodes, tuning

include("library.jl")
include("codes.jl")
include("errors.jl")
include("arrays.jl")
include("indices.jl")
include("callbacks.jl")
include("instance.jl")
include("sources.jl")
include("solver.jl")
include("options.jl")
include("constraints.jl")
include("results.jl")
include("runs.jl")
include("show.jl")

precompile(solve, (Matrix{Float64}, Int))

end
