! Each way in which the Fortran module passes something: text, blocks, absent arguments, states and callbacks.
module stopper
  use, intrinsic :: iso_c_binding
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
end module

program test
  use, intrinsic :: iso_c_binding
  use augfact
  use stopper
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
  call ok(augfact_solver_solve(solver))
  call ok(augfact_solver_subset(solver, subset))
  call require(all(subset == [1, 2]), 'a node')
  call ok(augfact_solver_set_state(solver))
  call ok(augfact_solver_solve(solver))
  call ok(augfact_solver_subset(solver, subset))
  call require(all(subset == [0, 1]), 'no state means the root')

  call augfact_solver_free(solver)
  call augfact_instance_free(instance)

contains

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
