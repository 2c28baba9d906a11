! Each way in which the Fortran module passes something: text, blocks, absent arguments, states and callbacks.
module callbacks
  use, intrinsic :: iso_c_binding
  use augfact
  implicit none
contains
  ! Counts the calls whose arguments make sense, and stops the run.
  function count_and_stop(data, lower, upper, steps) bind(c)
    type(c_ptr), value :: data
    real(c_double), value :: lower, upper
    integer(c_int64_t), value :: steps
    integer(c_int32_t) :: count_and_stop
    integer, pointer :: calls
    call c_f_pointer(data, calls)
    if (lower < upper .and. steps == 0) calls = calls + 1
    count_and_stop = 1
  end function

  ! Counts the lines that give the optimum.
  subroutine count_summaries(data, line) bind(c)
    type(c_ptr), value :: data, line
    integer, pointer :: calls
    call c_f_pointer(data, calls)
    if (index(augfact_string(line), '3.583519') > 0) calls = calls + 1
  end subroutine

  ! Sites on a line, with the correlation in data for each step. A negative one is a failure.
  function line_block(data, row_count, rows, column_count, columns, out) bind(c)
    type(c_ptr), value :: data
    integer(c_size_t), value :: row_count, column_count
    integer(c_size_t), intent(in) :: rows(row_count), columns(column_count)
    real(c_double), intent(inout) :: out(row_count, column_count)
    integer(c_int32_t) :: line_block
    real(c_double), pointer :: correlation
    call c_f_pointer(data, correlation)
    out = correlation**abs(spread(rows, 2, column_count) - spread(columns, 1, row_count))
    line_block = merge(1, 0, correlation < 0)
  end function
end module

program test
  use, intrinsic :: iso_c_binding
  use augfact
  use callbacks
  implicit none

  integer(c_size_t), parameter :: n = 4, s = 2
  real(c_double), parameter :: best(n) = [1, 1, 0, 0], optimum = log(36.0_c_double)
  real(c_double) :: padded(n + 1, n), coefficients(n), value, t
  integer(c_int8_t) :: state(n)
  integer(c_size_t) :: subset(s)
  integer, target :: calls = 0
  type(c_ptr) :: instance, solver
  procedure(augfact_progress), pointer :: callback

  padded = -99
  padded(:n, :) = reshape([9, 3, 0, 1, 3, 5, 1, 0, 0, 1, 3, 1, 1, 0, 1, 2], [n, n])
  call require(augfact_instance_new(n, padded, n + 1, n + 1, instance) == AUGFACT_ERROR_ARGUMENT, 's above n')
  call require(index(augfact_string(augfact_last_error()), '5') > 0, 'the message gives s')
  call require(augfact_string(augfact_error_name(AUGFACT_ERROR_RANK)) == 'AUGFACT_ERROR_RANK', 'text')
  call require(len(augfact_string(c_null_ptr)) == 0, 'null text')
  value = -7
  call require(augfact_entropy(c_null_ptr, [0_c_size_t], value) == AUGFACT_ERROR_NULL, 'a null instance')
  call require(nint(value) == -7, 'a failed call writes no output')

  call ok(augfact_instance_new(n, padded, n + 1, s, instance))
  t = augfact_instance_lambda_min(instance)
  call ok(augfact_eval(instance, best, t, value))
  call require(abs(value - optimum) < 1e-8, 'eval without a subgradient')
  call ok(augfact_cut(instance, best, t, coefficients, value))
  call require(abs(value + dot_product(coefficients, best) - optimum) < 1e-6, 'the cut touches')
  state = AUGFACT_FREE
  call ok(augfact_fix(instance, best, t, optimum, state, value))
  call require(all(state == [AUGFACT_IN, AUGFACT_IN, AUGFACT_OUT, AUGFACT_OUT]), 'fixing')

  call ok(augfact_solver_new(instance, solver))
  callback => count_and_stop
  call ok(augfact_solver_set_progress(solver, c_funloc(callback), c_loc(calls)))
  call ok(augfact_solver_solve(solver))
  call require(augfact_solver_outcome(solver) == AUGFACT_OUTCOME_INTERRUPTED, 'the callback stops the run')
  call require(calls == 1, 'the callback gets its arguments')
  call ok(augfact_solver_set_progress(solver, c_null_funptr, c_null_ptr))

  call ok(augfact_solver_set_node_limit(solver, -1_c_int64_t))
  call ok(augfact_solver_set_state(solver, [AUGFACT_OUT, AUGFACT_FREE, AUGFACT_FREE, AUGFACT_FREE]))
  call expect_best([1, 2], 'a node')
  call ok(augfact_solver_set_state(solver))
  call expect_best([0, 1], 'no state means the root')

  call log_and_reason
  call constraints
  call clones_in_threads
  call augfact_solver_free(solver)
  call augfact_instance_free(instance)
  call sources
  call models

contains

  ! Frees the instance.
  subroutine expect_entropy(chosen, determinant, what)
    integer, intent(in) :: chosen(:)
    real, intent(in) :: determinant
    character(len=*), intent(in) :: what
    call ok(augfact_entropy(instance, int(chosen, c_size_t), value))
    call require(abs(value - log(determinant)) < 1e-6, what)
    call augfact_instance_free(instance)
  end subroutine

  subroutine sources
    integer(c_size_t), parameter :: p = 2
    real(c_double), parameter :: rows(p, n) = reshape([1, 0, 1, 1, 1, 2, 1, 4], [p, n]), lengths(p) = [1, 2]
    real(c_double), parameter :: prior(p, p) = reshape([1, 0, 0, 1], [p, p]), ones(n) = 1, one = 1, zero = 0
    real(c_double), target :: correlation
    procedure(augfact_block), pointer :: entries
    integer(c_int32_t) :: code
    call ok(augfact_instance_from_sites(n, p, rows, AUGFACT_KERNEL_EXPONENTIAL, lengths, 2 * one, one, s, instance))
    call expect_entropy([0, 3], 9 - 4 * exp(-4.0), 'sites')
    call ok(augfact_instance_from_features(n, p, rows, one, s, instance))
    call expect_entropy([0, 3], 35.0, 'features')
    call ok(augfact_instance_from_design(n, p, rows, s=s + 1, out=instance))
    call expect_entropy([0, 1, 3], 26.0, 'a design')
    call ok(augfact_instance_from_design(n, p, rows, prior, s - 1, instance))
    call expect_entropy([3], 18.0, 'a design with a prior')
    entries => line_block
    correlation = 0.5
    call ok(augfact_instance_from_function(n, ones, c_funloc(entries), c_loc(correlation), zero, s, instance))
    call expect_entropy([0, 2], 1 - 0.5**4, 'a function')
    correlation = -1
    instance = c_null_ptr
    code = augfact_instance_from_function(n, ones, c_funloc(entries), c_loc(correlation), zero, s, instance)
    if (code == AUGFACT_OK) code = augfact_entropy(instance, subset, value)
    call require(code == AUGFACT_ERROR_CALLBACK, 'a function that fails')
    call augfact_instance_free(instance)
  end subroutine

  ! Variable 0 has the variance 9. A reading of variable i with noise v leaves 9 - C_0i**2 / (C_ii + v) of it.
  subroutine models
    integer(c_size_t), parameter :: one = 1, two = 2, offered(2) = [1, 3], targets(1) = [0]
    real(c_double), parameter :: noise(2) = [4.0_c_double, 0.5_c_double], costs(2) = [3, 1], budget = 2
    real(c_double) :: left(1), upper_in(2), upper_out(2)
    type(c_ptr) :: base, model, warm
    call ok(augfact_instance_new(n, padded, n + 1, one, base))
    call ok(augfact_model_new(base, model))
    call ok(augfact_model_set_criterion(model, AUGFACT_CRITERION_VARIANCE))
    call ok(augfact_model_set_candidates(model, two, variables=offered, noise=noise))
    call ok(augfact_model_set_targets(model, one, targets))
    call ok(augfact_model_set_at_most(model, 1))
    call ok(augfact_instance_from_model(model, two, instance))
    call augfact_model_free(model)
    call augfact_instance_free(base)
    call ok(augfact_variances(instance, one, [0_c_size_t], left))
    call require(abs(left(1) - 8) < 1e-9, 'the variance that a noisy reading leaves')

    call ok(augfact_solver_new(instance, solver))
    call ok(augfact_solver_add_row(solver, two, [0_c_size_t, one], costs, 0.0_c_double, budget))
    call expect_best([1, -1], 'a subset of at most s, padded')
    call require(abs(augfact_solver_lower(solver) + log(8.6_c_double)) < 1e-9, 'its value')
    call ok(augfact_solver_relax(solver))
    call ok(augfact_solver_children(solver, upper_in, upper_out))
    call require(upper_in(2) >= -log(8.6_c_double), 'a bound on a child')
    call ok(augfact_solver_warm(solver, warm))
    call ok(augfact_solver_set_warm(solver, warm))
    call augfact_warm_free(warm)
    call augfact_solver_free(solver)
    call augfact_instance_free(instance)
  end subroutine

  subroutine expect_best(expected, what)
    integer, intent(in) :: expected(:)
    character(len=*), intent(in) :: what
    call ok(augfact_solver_solve(solver))
    call ok(augfact_solver_subset(solver, subset))
    call require(all(subset == expected), what)
  end subroutine

  subroutine log_and_reason
    procedure(augfact_log), pointer :: logger
    logger => count_summaries
    calls = 0
    call ok(augfact_solver_set_log(solver, c_funloc(logger), c_loc(calls)))
    call ok(augfact_solver_solve(solver))
    call require(calls > 0, 'the log')
    call require(abs(augfact_solver_efficiency(solver) - 1) < 1e-6, 'the efficiency')
    call require(len(augfact_string(augfact_solver_reason(solver))) > 0, 'the reason')
    call ok(augfact_solver_set_log(solver, c_null_funptr, c_null_ptr))
  end subroutine

  ! The pairs by falling determinant: {0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}.
  subroutine constraints
    integer(c_size_t), parameter :: pairs(2, 1) = reshape([0, 1], [2, 1]), ends(2) = [0, 3]
    real(c_double), parameter :: sites(2, n) = reshape([0, 0, 5, 0, 0, 1, 9, 9], [2_c_size_t, n]), costs(2) = [3, 1]
    call ok(augfact_solver_add_conflicts(solver, 1_c_size_t, pairs))
    call expect_best([0, 2], 'a conflict')
    call ok(augfact_solver_set_spacing(solver, 2_c_size_t, sites, 2.0_c_double))
    call expect_best([0, 3], 'a spacing')
    call ok(augfact_solver_add_row(solver, 2_c_size_t, ends, costs, 0.0_c_double, 3.0_c_double))
    call expect_best([1, 2], 'a budget')
    call ok(augfact_solver_add_row(solver, 2_c_size_t, ends, lower=1.0_c_double, upper=1.0_c_double))
    call expect_best([1, 3], 'a row without values')
    call ok(augfact_solver_clear_constraints(solver))
    call expect_best([0, 1], 'no constraints')
  end subroutine

  subroutine clones_in_threads
    type(c_ptr) :: clone
    integer(c_size_t) :: variable
    integer :: k
    call ok(augfact_solver_set_bound(solver, AUGFACT_BOUND_LINX_BLOCK))
    call ok(augfact_solver_set_block_size(solver, 1_c_size_t))
    call ok(augfact_solver_tune(solver))
    !$omp parallel do num_threads(4) private(clone, variable)
    do k = 1, 40
      call ok(augfact_solver_clone(solver, clone))
      call ok(augfact_solver_relax(clone))
      call ok(augfact_solver_branch(clone, variable))
      call require(augfact_solver_upper(clone) >= optimum .and. variable < n, 'a clone in a thread')
      call augfact_solver_free(clone)
    end do
  end subroutine

  subroutine require(holds, what)
    logical, intent(in) :: holds
    character(len=*), intent(in) :: what
    if (.not. holds) error stop 'FAILED: ' // what
  end subroutine

  subroutine ok(code)
    integer(c_int32_t), intent(in) :: code
    call require(code == AUGFACT_OK, augfact_string(augfact_last_error()))
  end subroutine
end program
