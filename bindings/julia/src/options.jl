"""
    set!(solver; options...) -> solver

Changes options for the next runs. `nothing` restores the default of any but `tuning`, which it leaves as it is.

| option | value | default |
|:--|:--|:--|
| `time_limit` | seconds for each run | none |
| `node_limit`, `iteration_limit` | nodes of `solve!`; iterations of `relax!` and `tune!` | none |
| `tolerance` | the absolute gap at which a run is done | `1e-6` |
| `threads` | of the library, whatever Julia was started with; 0 is every core | 1 |
| `keep`, `exclude` | candidates that must and must not be chosen, as indices or a mask. With `repeats`, `keep` may name one several times | none |
| `log` | `true`, an `IO`, or a function of a line | `false` |
| `progress` | a function of `(; lower, upper, steps)`, called a few times a second; `true` stops the run | none |
| `state` | the node: `AugFact.FREE`, `OUT` or `IN` for each variable | the root |
| `lower` | the value below which a subset is of no use | `-Inf` |
| `incumbent`, `start` | a subset to improve on; a point to start from | none |
| `warm` | what [`warm_start`](@ref) gave at an ancestor of the node | none |
| `bound` | `:auto`, `:aug_fact`, `:linx`, `:linx_block` or another of `instances(AugFact.Bound)` | `:auto` |
| `block_size` | of `:linx_block`; with 0 it chooses | 0 |
| `t` | the shift of `:aug_fact` and `:ddf_r` | each node's best |
| `method` | `:newton` or `:frank_wolfe` | `:newton` |
| `heuristics`, `seed` | whether `solve!` uses heuristics; their seed | `true`, 0 |
| `tuning` | what [`tuning`](@ref) gave for the same instance, bound and constraints | |

An exception from `progress` or `log` stops the run, which then throws it.
"""
function set!(solver::Solver; tuning = nothing, options...)
    apply!(solver, Pair{Symbol,Any}[name => value for (name, value) in options], tuning)
    return solver
end

const NODE_OPTIONS = (:state, :keep, :exclude)

function apply!(solver::Solver, options::Vector{Pair{Symbol,Any}}, @nospecialize(tuning))
    changing(solver) do
        for (name, value) in options
            name in NODE_OPTIONS || set_option(solver, name, value)
        end
        any(option -> first(option) in NODE_OPTIONS, options) && set_node(solver, Dict(options))
        # Last, because a tuning belongs to the bound that is set.
        if !isnothing(tuning)
            values = sized(Cdouble, "tuning", tuning, length(tuning))
            check(augfact_solver_set_tuning(solver, values, length(values)))
        end
    end
    return nothing
end

refuse(name::Symbol, value, wanted::String) = throw(ArgumentError("$name must be $wanted, not $(repr(value))"))

as_real(name::Symbol, value) = value isa Real ? Float64(value) : refuse(name, value, "a number")
as_flag(name::Symbol, value) = value isa Bool ? value : refuse(name, value, "true or false")
as_limit(name::Symbol, value) = value === Inf ? typemax(UInt64) : as_count(name, value)

function as_count(name::Symbol, value)
    value isa Real && isinteger(value) && 0 <= value <= typemax(UInt64) && return UInt64(value)
    return refuse(name, value, "a whole number that is not negative")
end

const DEFAULT_TOLERANCE = 1e-6

# For each option that is one number in C: its setter, its conversion and its default.
const PLAIN_OPTIONS = Dict{Symbol,Tuple{Function,Function,Any}}(
    :bound => (augfact_solver_set_bound, (_, value) -> code_of(Bound, value), BOUND_AUTO),
    :block_size => (augfact_solver_set_block_size, as_count, 0),
    :t => (augfact_solver_set_t, as_real, NaN),
    :method => (augfact_solver_set_method, (_, value) -> code_of(Maximiser, value), METHOD_NEWTON),
    :tolerance => (augfact_solver_set_tolerance, as_real, DEFAULT_TOLERANCE),
    :lower => (augfact_solver_set_lower, as_real, -Inf),
    :heuristics => (augfact_solver_set_heuristics, as_flag, true),
    :time_limit => (augfact_solver_set_time_limit, as_real, Inf),
    :iteration_limit => (augfact_solver_set_iteration_limit, as_limit, Inf),
    :node_limit => (augfact_solver_set_node_limit, as_limit, Inf),
    :threads => (augfact_solver_set_threads, as_count, 1),
    :seed => (augfact_solver_set_seed, as_count, 0),
)

function set_option(solver::Solver, name::Symbol, @nospecialize(value))
    (; n) = solver.instance
    if haskey(PLAIN_OPTIONS, name)
        setter, conversion, default = PLAIN_OPTIONS[name]
        setting = conversion(name, something(value, default))
        check(setter(solver, setting))
        note_option(solver.watcher, name, setting)
    elseif name == :start
        check(augfact_solver_set_start(solver, isnothing(value) ? C_NULL : sized(Cdouble, "start", value, n)))
    elseif name == :incumbent
        subset = isnothing(value) ? C_NULL : subset_array(solver.instance, value)
        check(augfact_solver_set_incumbent(solver, subset), solver.instance)
    elseif name == :warm
        value isa Union{Nothing,Warm} || refuse(name, value, "what warm_start gave")
        check(augfact_solver_set_warm(solver, something(value, C_NULL)))
    elseif name == :progress
        solver.watcher.progress = isnothing(value) ? nothing : callable(name, value, "a function")
    elseif name == :log
        solver.watcher.log = line_writer(value)
        connect_callbacks(solver)
    elseif name in fieldnames(Roles)
        throw(ArgumentError("$name is a keyword of the instance, as in Instance(covariance, s; $name = ...)"))
    else
        throw(ArgumentError("there is no option $name: see ?set!"))
    end
    return nothing
end

"Keeps what the callbacks must know of an option, since the library has no getters."
function note_option(watcher::Watcher, name::Symbol, setting)
    if name == :threads
        watcher.threaded = setting != 1
    elseif name in (:time_limit, :node_limit)
        is_limit = setting < typemax(setting)
        watcher.limits = is_limit ? union(watcher.limits, [name]) : setdiff(watcher.limits, [name])
    end
    return nothing
end

callable(name::Symbol, value, wanted::String) = isempty(methods(value)) ? refuse(name, value, wanted) : value

line_writer(::Nothing) = nothing
line_writer(enabled::Bool) = enabled ? print_line : nothing
line_writer(io::IO) = line -> print_line(line, io)
line_writer(writer) = callable(:log, writer, "true, false, an IO or a function")

function print_line(line::String, io::IO = stdout)
    println(io, line)
    return flush(io)
end

kept(items, numbering::Numbering) = candidates(numbering, "keep", positions("keep", items, numbering))

function excluded(items, numbering::Numbering)
    indices = unambiguous_positions("exclude", unnamed(numbering, "exclude", items), numbering.count)
    return candidates(numbering, "exclude", unique(filter(index -> is_candidate(numbering, index), indices)))
end

function set_node(solver::Solver, options::Dict{Symbol,Any})
    instance = solver.instance
    (; state, keep, exclude) = solver.node
    if haskey(options, :state)
        state = isnothing(options[:state]) ? nothing : sized(Int8, "a state", options[:state], instance.n)
    end
    haskey(options, :keep) && (keep = kept(something(options[:keep], Int[]), numbering(instance)))
    haskey(options, :exclude) && (exclude = excluded(something(options[:exclude], Int[]), numbering(instance)))
    merged = isnothing(state) ? fill(FREE, instance.n) : copy(state)
    if !isempty(keep) || !isempty(exclude)
        code = augfact_instance_restrict(instance, length(keep), keep, length(exclude), exclude, merged)
        check_argument(code, rewording(instance))
    end
    check(augfact_solver_set_state(solver, all(==(FREE), merged) ? C_NULL : merged))
    solver.node = (; state, keep, exclude)
    return nothing
end
