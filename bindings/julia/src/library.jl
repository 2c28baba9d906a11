# The shared library, and a Julia function for each function of augfact.h.

libaugfact::String = "libaugfact"

function find_library()
    haskey(ENV, "AUGFACT_LIBRARY") && return ENV["AUGFACT_LIBRARY"]
    built = normpath(@__DIR__, "..", "..", "..", "target", "release", "libaugfact")
    return Libc.Libdl.find_library(["libaugfact", built])
end

# Looked for at load time, since a constant would be frozen by precompilation.
function __init__()
    found = find_library()
    if isempty(found)
        @warn "libaugfact was not found. Run `make` in augfact's checkout, or set AUGFACT_LIBRARY to its path."
    else
        global libaugfact = found
    end
    return nothing
end

"""
    @declare name(argument::Type, ...)::Type

Defines `name` as the C function. Other threads may collect garbage during the call. Otherwise one long run would halt
them all, and would deadlock with the library's own threads when they call a covariance written in Julia.
"""
macro declare(declaration::Expr)
    call, result = declaration.args
    name, parameters = call.args[1], call.args[2:end]
    names, types = [parameter.args[1] for parameter in parameters], [parameter.args[2] for parameter in parameters]
    body = if VERSION >= v"1.12"
        :(@ccall gc_safe = true libaugfact.$name($(parameters...))::$result)
    else
        # Conversion may allocate, which is forbidden until jl_gc_safe_leave.
        pointers = gensym.(names)
        rooted = [:($value = Base.cconvert($type, $value)) for (value, type) in zip(names, types)]
        raw = [:($to = Base.unsafe_convert($type, $value)) for (to, value, type) in zip(pointers, names, types)]
        quote
            $(rooted...)
            GC.@preserve $(names...) begin
                $(raw...)
                target = cglobal(($(QuoteNode(name)), libaugfact))
                gc_state = ccall(:jl_gc_safe_enter, Int8, ())
                returned = ccall(target, $result, ($(types...),), $(pointers...))
                ccall(:jl_gc_safe_leave, Cvoid, (Int8,), gc_state)
                returned
            end
        end
    end
    return esc(:($name($(names...)) = $body))
end

const Handle = Ptr{Cvoid}

@declare augfact_version()::Cstring
@declare augfact_error_name(code::Int32)::Cstring
@declare augfact_outcome_name(outcome::Int32)::Cstring
@declare augfact_last_error()::Cstring

@declare augfact_instance_new(n::Csize_t, covariance::Ptr{Cdouble}, leading_dimension::Csize_t, s::Csize_t,
    out::Ptr{Handle})::Int32
@declare augfact_instance_from_sites(n::Csize_t, dimension::Csize_t, sites::Ptr{Cdouble}, kernel::Int32,
    lengths::Ptr{Cdouble}, variance::Cdouble, nugget::Cdouble, s::Csize_t, out::Ptr{Handle})::Int32
@declare augfact_instance_from_features(n::Csize_t, p::Csize_t, features::Ptr{Cdouble}, nugget::Cdouble, s::Csize_t,
    out::Ptr{Handle})::Int32
@declare augfact_instance_from_samples(n::Csize_t, count::Csize_t, samples::Ptr{Cdouble}, nugget::Cdouble, s::Csize_t,
    out::Ptr{Handle})::Int32
@declare augfact_instance_from_function(n::Csize_t, variances::Ptr{Cdouble}, block::Ptr{Cvoid}, data::Ptr{Cvoid},
    nugget::Cdouble, s::Csize_t, out::Ptr{Handle})::Int32
@declare augfact_instance_from_design(n::Csize_t, p::Csize_t, rows::Ptr{Cdouble}, prior::Ptr{Cdouble}, s::Csize_t,
    out::Ptr{Handle})::Int32
@declare augfact_instance_with_s(instance::Handle, s::Csize_t, out::Ptr{Handle})::Int32
@declare augfact_instance_free(instance::Handle)::Cvoid
@declare augfact_instance_n(instance::Handle)::Csize_t
@declare augfact_instance_s(instance::Handle)::Csize_t
@declare augfact_instance_lambda_min(instance::Handle)::Cdouble
@declare augfact_entropy(instance::Handle, subset::Ptr{Csize_t}, value::Ptr{Cdouble})::Int32
@declare augfact_eval(instance::Handle, x::Ptr{Cdouble}, t::Cdouble, value::Ptr{Cdouble},
    subgradient::Ptr{Cdouble})::Int32
@declare augfact_cut(instance::Handle, x::Ptr{Cdouble}, t::Cdouble, coefficients::Ptr{Cdouble},
    constant::Ptr{Cdouble})::Int32
@declare augfact_fix(instance::Handle, x::Ptr{Cdouble}, t::Cdouble, lower::Cdouble, state::Ptr{Int8},
    upper::Ptr{Cdouble})::Int32

@declare augfact_solver_new(instance::Handle, out::Ptr{Handle})::Int32
@declare augfact_solver_clone(solver::Handle, out::Ptr{Handle})::Int32
@declare augfact_solver_free(solver::Handle)::Cvoid
@declare augfact_solver_tune(solver::Handle)::Int32
@declare augfact_solver_relax(solver::Handle)::Int32
@declare augfact_solver_search(solver::Handle, heuristic::Int32)::Int32
@declare augfact_solver_solve(solver::Handle)::Int32
@declare augfact_solver_cut(solver::Handle, x::Ptr{Cdouble}, coefficients::Ptr{Cdouble}, constant::Ptr{Cdouble})::Int32

@declare augfact_solver_set_bound(solver::Handle, bound::Int32)::Int32
@declare augfact_solver_set_block_size(solver::Handle, size::Csize_t)::Int32
@declare augfact_solver_set_t(solver::Handle, t::Cdouble)::Int32
@declare augfact_solver_set_method(solver::Handle, method::Int32)::Int32
@declare augfact_solver_set_tolerance(solver::Handle, gap::Cdouble)::Int32
@declare augfact_solver_set_lower(solver::Handle, lower::Cdouble)::Int32
@declare augfact_solver_set_state(solver::Handle, state::Ptr{Int8})::Int32
@declare augfact_solver_set_start(solver::Handle, x::Ptr{Cdouble})::Int32
@declare augfact_solver_set_incumbent(solver::Handle, subset::Ptr{Csize_t})::Int32
@declare augfact_solver_set_heuristics(solver::Handle, enabled::Int32)::Int32
@declare augfact_solver_set_time_limit(solver::Handle, seconds::Cdouble)::Int32
@declare augfact_solver_set_iteration_limit(solver::Handle, iterations::UInt64)::Int32
@declare augfact_solver_set_node_limit(solver::Handle, nodes::UInt64)::Int32
@declare augfact_solver_set_threads(solver::Handle, threads::Csize_t)::Int32
@declare augfact_solver_set_seed(solver::Handle, seed::UInt64)::Int32
@declare augfact_solver_set_progress(solver::Handle, callback::Ptr{Cvoid}, data::Ptr{Cvoid})::Int32
@declare augfact_solver_set_log(solver::Handle, callback::Ptr{Cvoid}, data::Ptr{Cvoid})::Int32
@declare augfact_solver_set_tuning(solver::Handle, values::Ptr{Cdouble}, length::Csize_t)::Int32

@declare augfact_solver_add_row(solver::Handle, count::Csize_t, indices::Ptr{Csize_t}, values::Ptr{Cdouble},
    lower::Cdouble, upper::Cdouble)::Int32
@declare augfact_solver_add_conflicts(solver::Handle, count::Csize_t, pairs::Ptr{Csize_t})::Int32
@declare augfact_solver_set_spacing(solver::Handle, dimension::Csize_t, sites::Ptr{Cdouble}, distance::Cdouble)::Int32
@declare augfact_solver_set_base_spacing(solver::Handle, dimension::Csize_t, sites::Ptr{Cdouble},
    distance::Cdouble)::Int32
@declare augfact_solver_clear_constraints(solver::Handle)::Int32

@declare augfact_solver_outcome(solver::Handle)::Int32
@declare augfact_solver_reason(solver::Handle)::Cstring
@declare augfact_solver_upper(solver::Handle)::Cdouble
@declare augfact_solver_lower(solver::Handle)::Cdouble
@declare augfact_solver_efficiency(solver::Handle)::Cdouble
@declare augfact_solver_evaluations(solver::Handle)::UInt64
@declare augfact_solver_nodes(solver::Handle)::UInt64
@declare augfact_solver_point(solver::Handle, x::Ptr{Cdouble})::Int32
@declare augfact_solver_subset(solver::Handle, subset::Ptr{Csize_t})::Int32
@declare augfact_solver_subset_size(solver::Handle)::Csize_t
@declare augfact_solver_state(solver::Handle, state::Ptr{Int8})::Int32
@declare augfact_solver_branch(solver::Handle, variable::Ptr{Csize_t})::Int32
@declare augfact_solver_tuning(solver::Handle, values::Ptr{Cdouble}, capacity::Csize_t, length::Ptr{Csize_t})::Int32
@declare augfact_solver_bound_name(solver::Handle)::Cstring
@declare augfact_solver_guarantees(solver::Handle, over_fact::Ptr{Cdouble}, over_ddf_r::Ptr{Cdouble},
    sampling::Ptr{Cdouble}, local_search::Ptr{Cdouble})::Int32
@declare augfact_solver_open_nodes(solver::Handle)::Csize_t
@declare augfact_solver_open_node(solver::Handle, index::Csize_t, state::Ptr{Int8}, upper::Ptr{Cdouble})::Int32


@declare augfact_model_new(base::Handle, out::Ptr{Handle})::Int32
@declare augfact_model_free(model::Handle)::Cvoid
@declare augfact_model_set_criterion(model::Handle, criterion::Int32)::Int32
@declare augfact_model_set_candidates(model::Handle, count::Csize_t, starts::Ptr{Csize_t}, variables::Ptr{Csize_t},
    noise::Ptr{Cdouble})::Int32
@declare augfact_model_candidates(model::Handle)::Csize_t
@declare augfact_model_set_observed(model::Handle, count::Csize_t, variables::Ptr{Csize_t}, noise::Ptr{Cdouble})::Int32
@declare augfact_model_set_targets(model::Handle, count::Csize_t, variables::Ptr{Csize_t}, weights::Ptr{Cdouble})::Int32
@declare augfact_model_set_trend(model::Handle, terms::Csize_t, values::Ptr{Cdouble})::Int32
@declare augfact_model_set_repeats(model::Handle, most::Ptr{Csize_t})::Int32
@declare augfact_model_set_at_most(model::Handle, enabled::Int32)::Int32
@declare augfact_instance_from_model(model::Handle, s::Csize_t, out::Ptr{Handle})::Int32

@declare augfact_value(instance::Handle, count::Csize_t, subset::Ptr{Csize_t}, value::Ptr{Cdouble})::Int32
@declare augfact_variances(instance::Handle, count::Csize_t, subset::Ptr{Csize_t}, variances::Ptr{Cdouble})::Int32
@declare augfact_instance_targets(instance::Handle)::Csize_t
@declare augfact_design_values(instance::Handle, count::Csize_t, subset::Ptr{Csize_t}, values::Ptr{Cdouble})::Int32
@declare augfact_instance_efficiency(instance::Handle, lower::Cdouble, upper::Cdouble)::Cdouble
@declare augfact_instance_warning(instance::Handle)::Cstring

@declare augfact_solver_children(solver::Handle, upper_in::Ptr{Cdouble}, upper_out::Ptr{Cdouble})::Int32
@declare augfact_solver_warm(solver::Handle, out::Ptr{Handle})::Int32
@declare augfact_solver_set_warm(solver::Handle, warm::Handle)::Int32
@declare augfact_warm_bytes(warm::Handle)::Csize_t
@declare augfact_warm_free(warm::Handle)::Cvoid

@declare augfact_instance_candidates(instance::Handle)::Csize_t
@declare augfact_instance_at_most(instance::Handle)::Int32
@declare augfact_instance_candidate_of(instance::Handle, candidates::Ptr{Csize_t})::Int32
@declare augfact_instance_variables_of(instance::Handle, count::Csize_t, candidates::Ptr{Csize_t},
    variables::Ptr{Csize_t})::Int32
@declare augfact_instance_restrict(instance::Handle, keep_count::Csize_t, keep::Ptr{Csize_t}, exclude_count::Csize_t,
    exclude::Ptr{Csize_t}, state::Ptr{Int8})::Int32
@declare augfact_solver_add_candidate_row(solver::Handle, count::Csize_t, candidates::Ptr{Csize_t},
    values::Ptr{Cdouble}, lower::Cdouble, upper::Cdouble)::Int32
@declare augfact_solver_add_candidate_conflicts(solver::Handle, count::Csize_t, pairs::Ptr{Csize_t})::Int32

@declare augfact_sites_from_lonlat(n::Csize_t, degrees::Ptr{Cdouble}, sites::Ptr{Cdouble})::Int32
@declare augfact_number_sites(n::Csize_t, dimension::Csize_t, sites::Ptr{Cdouble}, count::Csize_t,
    further::Ptr{Cdouble}, variables::Ptr{Csize_t}, total::Ptr{Csize_t})::Int32
@declare augfact_message_index(message::Cstring, k::Csize_t, start::Ptr{Csize_t}, length::Ptr{Csize_t},
    kind::Ptr{Int32}, index::Ptr{Csize_t})::Int32

"The version of the C library that is loaded."
version() = VersionNumber(unsafe_string(augfact_version()))
