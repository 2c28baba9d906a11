! The C interface of augfact for Fortran 2018. augfact.h documents each call. Compile this file with your program.
!
! - Indices start at 0, as in C.
! - An instance, a model, a solver or a warm start is a type(c_ptr).
! - Leave out an optional argument where C passes null.
! - Outputs are intent(inout), because a failed call leaves them as they were.
! - augfact_string turns returned text into a Fortran string.
! - Fortran has no unsigned integers: -1_c_int64_t stands for UINT64_MAX, and -1_c_size_t for SIZE_MAX.
!
! SPDX-License-Identifier: MIT OR Apache-2.0
module augfact
  use, intrinsic :: iso_c_binding, only: c_char, c_double, c_funptr, c_int8_t, c_int32_t, c_int64_t, c_ptr, c_size_t
  implicit none
  private :: text_length

  integer(c_size_t), parameter :: AUGFACT_MAX_N = 32768
  integer(c_size_t), parameter :: AUGFACT_MAX_CANDIDATES = 50000000
  integer(c_size_t), parameter :: AUGFACT_MAX_TERMS = 1024

  integer(c_int8_t), parameter :: AUGFACT_FREE = -1
  integer(c_int8_t), parameter :: AUGFACT_OUT = 0
  integer(c_int8_t), parameter :: AUGFACT_IN = 1

  integer(c_int32_t), parameter :: AUGFACT_BOUND_AUTO = 0
  integer(c_int32_t), parameter :: AUGFACT_BOUND_AUG_FACT = 1
  integer(c_int32_t), parameter :: AUGFACT_BOUND_FACT = 2
  integer(c_int32_t), parameter :: AUGFACT_BOUND_DDF_R = 3
  integer(c_int32_t), parameter :: AUGFACT_BOUND_LINX = 4
  integer(c_int32_t), parameter :: AUGFACT_BOUND_MIX_LF = 5
  integer(c_int32_t), parameter :: AUGFACT_BOUND_FACT_COMPLEMENT = 6
  integer(c_int32_t), parameter :: AUGFACT_BOUND_AUG_FACT_COMPLEMENT = 7
  integer(c_int32_t), parameter :: AUGFACT_BOUND_AUG_FACT_DIAGONAL = 8
  integer(c_int32_t), parameter :: AUGFACT_BOUND_LINX_DOUBLE = 9
  integer(c_int32_t), parameter :: AUGFACT_BOUND_LINX_BLOCK = 10

  integer(c_int32_t), parameter :: AUGFACT_KERNEL_EXPONENTIAL = 0
  integer(c_int32_t), parameter :: AUGFACT_KERNEL_MATERN32 = 1
  integer(c_int32_t), parameter :: AUGFACT_KERNEL_MATERN52 = 2
  integer(c_int32_t), parameter :: AUGFACT_KERNEL_GAUSSIAN = 3
  integer(c_int32_t), parameter :: AUGFACT_KERNEL_SPHERICAL = 4

  integer(c_int32_t), parameter :: AUGFACT_METHOD_NEWTON = 0
  integer(c_int32_t), parameter :: AUGFACT_METHOD_FRANK_WOLFE = 1

  integer(c_int32_t), parameter :: AUGFACT_SEARCH_BEST = 0
  integer(c_int32_t), parameter :: AUGFACT_SEARCH_GREEDY = 1
  integer(c_int32_t), parameter :: AUGFACT_SEARCH_LOCAL = 2
  integer(c_int32_t), parameter :: AUGFACT_SEARCH_SAMPLING = 3

  integer(c_int32_t), parameter :: AUGFACT_OUTCOME_NONE = 0
  integer(c_int32_t), parameter :: AUGFACT_OUTCOME_DONE = 1
  integer(c_int32_t), parameter :: AUGFACT_OUTCOME_CUTOFF = 2
  integer(c_int32_t), parameter :: AUGFACT_OUTCOME_INFEASIBLE = 3
  integer(c_int32_t), parameter :: AUGFACT_OUTCOME_TIME_LIMIT = 4
  integer(c_int32_t), parameter :: AUGFACT_OUTCOME_ITERATION_LIMIT = 5
  integer(c_int32_t), parameter :: AUGFACT_OUTCOME_NODE_LIMIT = 6
  integer(c_int32_t), parameter :: AUGFACT_OUTCOME_INTERRUPTED = 7
  integer(c_int32_t), parameter :: AUGFACT_OUTCOME_STALLED = 8

  integer(c_int32_t), parameter :: AUGFACT_OK = 0
  integer(c_int32_t), parameter :: AUGFACT_ERROR_NULL = 1
  integer(c_int32_t), parameter :: AUGFACT_ERROR_ARGUMENT = 2
  integer(c_int32_t), parameter :: AUGFACT_ERROR_NOT_FINITE = 3
  integer(c_int32_t), parameter :: AUGFACT_ERROR_NOT_SYMMETRIC = 4
  integer(c_int32_t), parameter :: AUGFACT_ERROR_NOT_SEMIDEFINITE = 5
  integer(c_int32_t), parameter :: AUGFACT_ERROR_RANK = 6
  integer(c_int32_t), parameter :: AUGFACT_ERROR_SINGULAR = 7
  integer(c_int32_t), parameter :: AUGFACT_ERROR_PRECISION = 8
  integer(c_int32_t), parameter :: AUGFACT_ERROR_NO_RESULT = 9
  integer(c_int32_t), parameter :: AUGFACT_ERROR_TOO_LARGE = 10
  integer(c_int32_t), parameter :: AUGFACT_ERROR_MEMORY = 11
  integer(c_int32_t), parameter :: AUGFACT_ERROR_INTERNAL = 12
  integer(c_int32_t), parameter :: AUGFACT_ERROR_CALLBACK = 13

  integer(c_int32_t), parameter :: AUGFACT_CRITERION_ENTROPY = 0
  integer(c_int32_t), parameter :: AUGFACT_CRITERION_VARIANCE = 1
  integer(c_int32_t), parameter :: AUGFACT_CRITERION_INVERSE_TRACE = 2
  integer(c_int32_t), parameter :: AUGFACT_CRITERION_MUTUAL = 3

  integer(c_int32_t), parameter :: AUGFACT_INDEX_VARIABLE = 0
  integer(c_int32_t), parameter :: AUGFACT_INDEX_CANDIDATE = 1
  integer(c_int32_t), parameter :: AUGFACT_INDEX_ROW = 2
  integer(c_int32_t), parameter :: AUGFACT_INDEX_COLUMN = 3
  integer(c_int32_t), parameter :: AUGFACT_INDEX_PLACE = 4

  abstract interface
    ! Pass c_funloc of such a function to augfact_solver_set_progress. Nonzero stops the run.
    function augfact_progress(data, lower, upper, steps) bind(c)
      import
      type(c_ptr), value :: data
      real(c_double), value :: lower, upper
      integer(c_int64_t), value :: steps
      integer(c_int32_t) :: augfact_progress
    end function

    ! Pass c_funloc of such a subroutine to augfact_solver_set_log. augfact_string(line) is the text.
    subroutine augfact_log(data, line) bind(c)
      import
      type(c_ptr), value :: data, line
    end subroutine

    ! Pass c_funloc of such a function to augfact_instance_from_function. Nonzero fails the call in progress.
    function augfact_block(data, row_count, rows, column_count, columns, out) bind(c)
      import
      type(c_ptr), value :: data
      integer(c_size_t), value :: row_count, column_count
      integer(c_size_t), intent(in) :: rows(row_count), columns(column_count)
      real(c_double), intent(inout) :: out(row_count, column_count)
      integer(c_int32_t) :: augfact_block
    end function
  end interface

  interface
    function augfact_version() bind(c)
      import
      type(c_ptr) :: augfact_version
    end function

    function augfact_error_name(code) bind(c)
      import
      integer(c_int32_t), value :: code
      type(c_ptr) :: augfact_error_name
    end function

    function augfact_outcome_name(outcome) bind(c)
      import
      integer(c_int32_t), value :: outcome
      type(c_ptr) :: augfact_outcome_name
    end function

    function augfact_last_error() bind(c)
      import
      type(c_ptr) :: augfact_last_error
    end function

    function augfact_instance_new(n, covariance, leading_dimension, s, out) bind(c)
      import
      integer(c_size_t), value :: n
      real(c_double), intent(in) :: covariance(*)
      integer(c_size_t), value :: leading_dimension, s
      type(c_ptr), intent(inout) :: out
      integer(c_int32_t) :: augfact_instance_new
    end function

    function augfact_instance_from_sites(n, dimension, sites, kernel, lengths, variance, nugget, s, out) bind(c)
      import
      integer(c_size_t), value :: n, dimension
      real(c_double), intent(in) :: sites(*)
      integer(c_int32_t), value :: kernel
      real(c_double), intent(in) :: lengths(*)
      real(c_double), value :: variance, nugget
      integer(c_size_t), value :: s
      type(c_ptr), intent(inout) :: out
      integer(c_int32_t) :: augfact_instance_from_sites
    end function

    function augfact_instance_from_features(n, p, features, nugget, s, out) bind(c)
      import
      integer(c_size_t), value :: n, p
      real(c_double), intent(in) :: features(*)
      real(c_double), value :: nugget
      integer(c_size_t), value :: s
      type(c_ptr), intent(inout) :: out
      integer(c_int32_t) :: augfact_instance_from_features
    end function

    function augfact_instance_from_function(n, variances, block, data, nugget, s, out) bind(c)
      import
      integer(c_size_t), value :: n
      real(c_double), intent(in) :: variances(*)
      type(c_funptr), value :: block
      type(c_ptr), value :: data
      real(c_double), value :: nugget
      integer(c_size_t), value :: s
      type(c_ptr), intent(inout) :: out
      integer(c_int32_t) :: augfact_instance_from_function
    end function

    function augfact_instance_from_design(n, p, rows, prior, s, out) bind(c)
      import
      integer(c_size_t), value :: n, p
      real(c_double), intent(in) :: rows(*)
      real(c_double), intent(in), optional :: prior(*)
      integer(c_size_t), value :: s
      type(c_ptr), intent(inout) :: out
      integer(c_int32_t) :: augfact_instance_from_design
    end function

    function augfact_instance_with_s(instance, s, out) bind(c)
      import
      type(c_ptr), value :: instance
      integer(c_size_t), value :: s
      type(c_ptr), intent(inout) :: out
      integer(c_int32_t) :: augfact_instance_with_s
    end function

    subroutine augfact_instance_free(instance) bind(c)
      import
      type(c_ptr), value :: instance
    end subroutine

    function augfact_instance_n(instance) bind(c)
      import
      type(c_ptr), value :: instance
      integer(c_size_t) :: augfact_instance_n
    end function

    function augfact_instance_s(instance) bind(c)
      import
      type(c_ptr), value :: instance
      integer(c_size_t) :: augfact_instance_s
    end function

    function augfact_instance_lambda_min(instance) bind(c)
      import
      type(c_ptr), value :: instance
      real(c_double) :: augfact_instance_lambda_min
    end function

    function augfact_entropy(instance, subset, value) bind(c)
      import
      type(c_ptr), value :: instance
      integer(c_size_t), intent(in) :: subset(*)
      real(c_double), intent(inout) :: value
      integer(c_int32_t) :: augfact_entropy
    end function

    function augfact_eval(instance, x, t, value, subgradient) bind(c)
      import
      type(c_ptr), value :: instance
      real(c_double), intent(in) :: x(*)
      real(c_double), value :: t
      real(c_double), intent(inout) :: value
      real(c_double), intent(inout), optional :: subgradient(*)
      integer(c_int32_t) :: augfact_eval
    end function

    function augfact_cut(instance, x, t, coefficients, constant) bind(c)
      import
      type(c_ptr), value :: instance
      real(c_double), intent(in) :: x(*)
      real(c_double), value :: t
      real(c_double), intent(inout) :: coefficients(*), constant
      integer(c_int32_t) :: augfact_cut
    end function

    function augfact_fix(instance, x, t, lower, state, upper) bind(c)
      import
      type(c_ptr), value :: instance
      real(c_double), intent(in) :: x(*)
      real(c_double), value :: t, lower
      integer(c_int8_t), intent(inout) :: state(*)
      real(c_double), intent(inout) :: upper
      integer(c_int32_t) :: augfact_fix
    end function

    function augfact_solver_new(instance, out) bind(c)
      import
      type(c_ptr), value :: instance
      type(c_ptr), intent(inout) :: out
      integer(c_int32_t) :: augfact_solver_new
    end function

    function augfact_solver_clone(solver, out) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_ptr), intent(inout) :: out
      integer(c_int32_t) :: augfact_solver_clone
    end function

    subroutine augfact_solver_free(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end subroutine

    function augfact_solver_tune(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t) :: augfact_solver_tune
    end function

    function augfact_solver_relax(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t) :: augfact_solver_relax
    end function

    function augfact_solver_search(solver, heuristic) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: heuristic
      integer(c_int32_t) :: augfact_solver_search
    end function

    function augfact_solver_solve(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t) :: augfact_solver_solve
    end function

    function augfact_solver_cut(solver, x, coefficients, constant) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(inout) :: coefficients(*), constant
      integer(c_int32_t) :: augfact_solver_cut
    end function

    function augfact_solver_set_bound(solver, bound) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: bound
      integer(c_int32_t) :: augfact_solver_set_bound
    end function

    function augfact_solver_set_block_size(solver, size) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), value :: size
      integer(c_int32_t) :: augfact_solver_set_block_size
    end function

    function augfact_solver_set_t(solver, t) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), value :: t
      integer(c_int32_t) :: augfact_solver_set_t
    end function

    function augfact_solver_set_method(solver, method) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: method
      integer(c_int32_t) :: augfact_solver_set_method
    end function

    function augfact_solver_set_tolerance(solver, gap) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), value :: gap
      integer(c_int32_t) :: augfact_solver_set_tolerance
    end function

    function augfact_solver_set_lower(solver, lower) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), value :: lower
      integer(c_int32_t) :: augfact_solver_set_lower
    end function

    function augfact_solver_set_state(solver, state) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int8_t), intent(in), optional :: state(*)
      integer(c_int32_t) :: augfact_solver_set_state
    end function

    function augfact_solver_set_start(solver, x) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(in), optional :: x(*)
      integer(c_int32_t) :: augfact_solver_set_start
    end function

    function augfact_solver_set_incumbent(solver, subset) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), intent(in), optional :: subset(*)
      integer(c_int32_t) :: augfact_solver_set_incumbent
    end function

    function augfact_solver_set_heuristics(solver, enabled) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: enabled
      integer(c_int32_t) :: augfact_solver_set_heuristics
    end function

    function augfact_solver_set_time_limit(solver, seconds) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), value :: seconds
      integer(c_int32_t) :: augfact_solver_set_time_limit
    end function

    function augfact_solver_set_iteration_limit(solver, iterations) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: iterations
      integer(c_int32_t) :: augfact_solver_set_iteration_limit
    end function

    function augfact_solver_set_node_limit(solver, nodes) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: nodes
      integer(c_int32_t) :: augfact_solver_set_node_limit
    end function

    function augfact_solver_set_threads(solver, threads) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), value :: threads
      integer(c_int32_t) :: augfact_solver_set_threads
    end function

    function augfact_solver_set_seed(solver, seed) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: seed
      integer(c_int32_t) :: augfact_solver_set_seed
    end function

    function augfact_solver_set_progress(solver, callback, data) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_funptr), value :: callback
      type(c_ptr), value :: data
      integer(c_int32_t) :: augfact_solver_set_progress
    end function

    function augfact_solver_set_log(solver, callback, data) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_funptr), value :: callback
      type(c_ptr), value :: data
      integer(c_int32_t) :: augfact_solver_set_log
    end function

    function augfact_solver_add_row(solver, count, indices, values, lower, upper) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), value :: count
      integer(c_size_t), intent(in) :: indices(*)
      real(c_double), intent(in), optional :: values(*)
      real(c_double), value :: lower, upper
      integer(c_int32_t) :: augfact_solver_add_row
    end function

    function augfact_solver_add_conflicts(solver, count, pairs) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), value :: count
      integer(c_size_t), intent(in) :: pairs(*)
      integer(c_int32_t) :: augfact_solver_add_conflicts
    end function

    function augfact_solver_set_spacing(solver, dimension, sites, distance) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), value :: dimension
      real(c_double), intent(in), optional :: sites(*)
      real(c_double), value :: distance
      integer(c_int32_t) :: augfact_solver_set_spacing
    end function

    function augfact_solver_clear_constraints(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t) :: augfact_solver_clear_constraints
    end function

    function augfact_solver_set_tuning(solver, values, length) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(in), optional :: values(*)
      integer(c_size_t), value :: length
      integer(c_int32_t) :: augfact_solver_set_tuning
    end function

    function augfact_solver_outcome(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t) :: augfact_solver_outcome
    end function

    function augfact_solver_reason(solver) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_ptr) :: augfact_solver_reason
    end function

    function augfact_solver_efficiency(solver) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double) :: augfact_solver_efficiency
    end function

    function augfact_solver_upper(solver) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double) :: augfact_solver_upper
    end function

    function augfact_solver_lower(solver) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double) :: augfact_solver_lower
    end function

    function augfact_solver_evaluations(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t) :: augfact_solver_evaluations
    end function

    function augfact_solver_nodes(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t) :: augfact_solver_nodes
    end function

    function augfact_solver_point(solver, x) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(inout) :: x(*)
      integer(c_int32_t) :: augfact_solver_point
    end function

    function augfact_solver_subset(solver, subset) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), intent(inout) :: subset(*)
      integer(c_int32_t) :: augfact_solver_subset
    end function

    function augfact_solver_state(solver, state) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int8_t), intent(inout) :: state(*)
      integer(c_int32_t) :: augfact_solver_state
    end function

    function augfact_solver_branch(solver, variable) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), intent(inout) :: variable
      integer(c_int32_t) :: augfact_solver_branch
    end function

    function augfact_solver_tuning(solver, values, capacity, length) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(inout), optional :: values(*)
      integer(c_size_t), value :: capacity
      integer(c_size_t), intent(inout) :: length
      integer(c_int32_t) :: augfact_solver_tuning
    end function

    function augfact_solver_bound_name(solver) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_ptr) :: augfact_solver_bound_name
    end function

    function augfact_solver_guarantees(solver, over_fact, over_ddf_r, sampling, local_search) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(inout), optional :: over_fact, over_ddf_r, sampling, local_search
      integer(c_int32_t) :: augfact_solver_guarantees
    end function

    function augfact_solver_open_nodes(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_size_t) :: augfact_solver_open_nodes
    end function

    function augfact_solver_open_node(solver, index, state, upper) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), value :: index
      integer(c_int8_t), intent(inout) :: state(*)
      real(c_double), intent(inout) :: upper
      integer(c_int32_t) :: augfact_solver_open_node
    end function

    function augfact_instance_from_samples(n, count, samples, nugget, s, out) bind(c)
      import
      integer(c_size_t), value :: n, count
      real(c_double), intent(in) :: samples(*)
      real(c_double), value :: nugget
      integer(c_size_t), value :: s
      type(c_ptr), intent(inout) :: out
      integer(c_int32_t) :: augfact_instance_from_samples
    end function

    function augfact_model_new(base, out) bind(c)
      import
      type(c_ptr), value :: base
      type(c_ptr), intent(inout) :: out
      integer(c_int32_t) :: augfact_model_new
    end function

    subroutine augfact_model_free(model) bind(c)
      import
      type(c_ptr), value :: model
    end subroutine

    function augfact_model_set_criterion(model, criterion) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int32_t), value :: criterion
      integer(c_int32_t) :: augfact_model_set_criterion
    end function

    function augfact_model_set_candidates(model, count, starts, variables, noise) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_size_t), value :: count
      integer(c_size_t), intent(in), optional :: starts(*), variables(*)
      real(c_double), intent(in), optional :: noise(*)
      integer(c_int32_t) :: augfact_model_set_candidates
    end function

    function augfact_model_candidates(model) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_size_t) :: augfact_model_candidates
    end function

    function augfact_model_set_observed(model, count, variables, noise) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_size_t), value :: count
      integer(c_size_t), intent(in) :: variables(*)
      real(c_double), intent(in), optional :: noise(*)
      integer(c_int32_t) :: augfact_model_set_observed
    end function

    function augfact_model_set_targets(model, count, variables, weights) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_size_t), value :: count
      integer(c_size_t), intent(in) :: variables(*)
      real(c_double), intent(in), optional :: weights(*)
      integer(c_int32_t) :: augfact_model_set_targets
    end function

    function augfact_model_set_trend(model, terms, values) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_size_t), value :: terms
      real(c_double), intent(in) :: values(*)
      integer(c_int32_t) :: augfact_model_set_trend
    end function

    function augfact_model_set_repeats(model, most) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_size_t), intent(in), optional :: most(*)
      integer(c_int32_t) :: augfact_model_set_repeats
    end function

    function augfact_model_set_at_most(model, enabled) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_int32_t), value :: enabled
      integer(c_int32_t) :: augfact_model_set_at_most
    end function

    function augfact_instance_from_model(model, s, out) bind(c)
      import
      type(c_ptr), value :: model
      integer(c_size_t), value :: s
      type(c_ptr), intent(inout) :: out
      integer(c_int32_t) :: augfact_instance_from_model
    end function

    function augfact_value(instance, count, subset, value) bind(c)
      import
      type(c_ptr), value :: instance
      integer(c_size_t), value :: count
      integer(c_size_t), intent(in) :: subset(*)
      real(c_double), intent(inout) :: value
      integer(c_int32_t) :: augfact_value
    end function

    function augfact_variances(instance, count, subset, variances) bind(c)
      import
      type(c_ptr), value :: instance
      integer(c_size_t), value :: count
      integer(c_size_t), intent(in) :: subset(*)
      real(c_double), intent(inout) :: variances(*)
      integer(c_int32_t) :: augfact_variances
    end function

    function augfact_instance_targets(instance) bind(c)
      import
      type(c_ptr), value :: instance
      integer(c_size_t) :: augfact_instance_targets
    end function

    function augfact_design_values(instance, count, subset, values) bind(c)
      import
      type(c_ptr), value :: instance
      integer(c_size_t), value :: count
      integer(c_size_t), intent(in) :: subset(*)
      real(c_double), intent(inout) :: values(*)
      integer(c_int32_t) :: augfact_design_values
    end function

    function augfact_instance_efficiency(instance, lower, upper) bind(c)
      import
      type(c_ptr), value :: instance
      real(c_double), value :: lower, upper
      real(c_double) :: augfact_instance_efficiency
    end function

    function augfact_instance_warning(instance) bind(c)
      import
      type(c_ptr), value :: instance
      type(c_ptr) :: augfact_instance_warning
    end function

    function augfact_solver_set_base_spacing(solver, dimension, sites, distance) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), value :: dimension
      real(c_double), intent(in) :: sites(*)
      real(c_double), value :: distance
      integer(c_int32_t) :: augfact_solver_set_base_spacing
    end function

    function augfact_solver_subset_size(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_size_t) :: augfact_solver_subset_size
    end function

    function augfact_solver_children(solver, upper_in, upper_out) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(inout) :: upper_in(*), upper_out(*)
      integer(c_int32_t) :: augfact_solver_children
    end function

    function augfact_solver_warm(solver, out) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_ptr), intent(inout) :: out
      integer(c_int32_t) :: augfact_solver_warm
    end function

    function augfact_solver_set_warm(solver, warm) bind(c)
      import
      type(c_ptr), value :: solver, warm
      integer(c_int32_t) :: augfact_solver_set_warm
    end function

    function augfact_warm_bytes(warm) bind(c)
      import
      type(c_ptr), value :: warm
      integer(c_size_t) :: augfact_warm_bytes
    end function

    subroutine augfact_warm_free(warm) bind(c)
      import
      type(c_ptr), value :: warm
    end subroutine

    function augfact_instance_candidates(instance) bind(c)
      import
      type(c_ptr), value :: instance
      integer(c_size_t) :: augfact_instance_candidates
    end function

    function augfact_instance_at_most(instance) bind(c)
      import
      type(c_ptr), value :: instance
      integer(c_int32_t) :: augfact_instance_at_most
    end function

    function augfact_instance_candidate_of(instance, candidates) bind(c)
      import
      type(c_ptr), value :: instance
      integer(c_size_t), intent(inout) :: candidates(*)
      integer(c_int32_t) :: augfact_instance_candidate_of
    end function

    function augfact_instance_variables_of(instance, count, candidates, variables) bind(c)
      import
      type(c_ptr), value :: instance
      integer(c_size_t), value :: count
      integer(c_size_t), intent(in) :: candidates(*)
      integer(c_size_t), intent(inout) :: variables(*)
      integer(c_int32_t) :: augfact_instance_variables_of
    end function

    function augfact_instance_restrict(instance, keep_count, keep, exclude_count, exclude, state) bind(c)
      import
      type(c_ptr), value :: instance
      integer(c_size_t), value :: keep_count
      integer(c_size_t), intent(in) :: keep(*)
      integer(c_size_t), value :: exclude_count
      integer(c_size_t), intent(in) :: exclude(*)
      integer(c_int8_t), intent(inout) :: state(*)
      integer(c_int32_t) :: augfact_instance_restrict
    end function

    function augfact_solver_add_candidate_row(solver, count, candidates, values, lower, upper) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), value :: count
      integer(c_size_t), intent(in) :: candidates(*)
      real(c_double), intent(in), optional :: values(*)
      real(c_double), value :: lower, upper
      integer(c_int32_t) :: augfact_solver_add_candidate_row
    end function

    function augfact_solver_add_candidate_conflicts(solver, count, pairs) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), value :: count
      integer(c_size_t), intent(in) :: pairs(*)
      integer(c_int32_t) :: augfact_solver_add_candidate_conflicts
    end function

    function augfact_sites_from_lonlat(n, degrees, sites) bind(c)
      import
      integer(c_size_t), value :: n
      real(c_double), intent(in) :: degrees(*)
      real(c_double), intent(inout) :: sites(*)
      integer(c_int32_t) :: augfact_sites_from_lonlat
    end function

    function augfact_number_sites(n, dimension, sites, count, further, variables, total) bind(c)
      import
      integer(c_size_t), value :: n, dimension
      real(c_double), intent(in) :: sites(*)
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: further(*)
      integer(c_size_t), intent(inout) :: variables(*), total
      integer(c_int32_t) :: augfact_number_sites
    end function

    function augfact_message_index(message, k, start, length, kind, index) bind(c)
      import
      type(c_ptr), value :: message
      integer(c_size_t), value :: k
      integer(c_size_t), intent(inout) :: start, length
      integer(c_int32_t), intent(inout) :: kind
      integer(c_size_t), intent(inout) :: index
      integer(c_int32_t) :: augfact_message_index
    end function
  end interface

contains

  pure recursive function text_length(text)
    use, intrinsic :: iso_c_binding, only: c_associated
    type(c_ptr), intent(in) :: text
    integer(c_size_t) :: text_length
    interface
      pure function strlen(text) bind(c)
        import
        type(c_ptr), value :: text
        integer(c_size_t) :: strlen
      end function
    end interface

    text_length = 0
    if (c_associated(text)) text_length = strlen(text)
  end function

  ! A copy of text that the library returned; empty for a null pointer. Any thread may call it. For that its length is
  ! not deferred: gfortran would keep it in a static variable of the caller.
  recursive function augfact_string(text) result(string)
    use, intrinsic :: iso_c_binding, only: c_f_pointer
    type(c_ptr), intent(in) :: text
    character(len=text_length(text)) :: string
    character(kind=c_char), pointer :: letters(:)

    if (len(string) == 0) return
    call c_f_pointer(text, letters, [len(string)])
    string = transfer(letters, string)
  end function
end module
