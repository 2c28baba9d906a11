"""
Maximum-entropy sampling: choose `s` of `n` variables so that the log determinant of their covariance is largest.
The keywords of [`AugFact.Roles`](@ref) choose for prediction instead, or beside stations that exist.

[`solve`](@ref) does the whole job, on a covariance or on an [`Instance`](@ref) from [`from_sites`](@ref),
[`from_features`](@ref), [`from_samples`](@ref), [`from_function`](@ref) or [`from_design`](@ref). A [`Solver`](@ref)
gives the bounds, cuts and fixings behind it. Indices start at 1, in messages too.
"""
module AugFact

export AugFactError, Constraint, Instance, Solver
export from_design, from_features, from_function, from_samples, from_sites
export cut, entropy, evaluate, fix_variables, lambda_min, with_s
export candidate_of, design_values, variables_of, variances
export add_conflicts!, add_constraint!, add_row!, clear_constraints!, set!, set_spacing!
export relax!, search!, solve, solve!, tune!
export bound_name, child_bounds, guarantees, last_result, open_nodes, tuning, warm_start

include("library.jl")
include("codes.jl")
include("errors.jl")
include("arrays.jl")
include("indices.jl")
include("numbering.jl")
include("callbacks.jl")
include("instance.jl")
include("values.jl")
include("roles.jl")
include("model.jl")
include("sources.jl")
include("sites.jl")
include("design.jl")
include("solver.jl")
include("warm.jl")
include("options.jl")
include("constraints.jl")
include("results.jl")
include("runs.jl")
include("show.jl")

precompile(solve, (Matrix{Float64}, Int))

end
