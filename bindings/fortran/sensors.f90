! The whole job from Fortran: a good subset, the Aug-Fact bound, a proof, and a model.
!
!     gfortran augfact.f90 sensors.f90 $(pkg-config --libs augfact)
program sensors
  use, intrinsic :: iso_fortran_env, only: error_unit
  use augfact
  implicit none

  integer(c_size_t), parameter :: n = 21, s = 5
  real(c_double) :: covariance(n, n)
  integer(c_size_t) :: subset(s), i, j
  type(c_ptr) :: instance, solver, model, network

  ! Sites along a line, whose correlation falls with distance.
  do j = 1, n
    do i = 1, n
      covariance(i, j) = 0.8_c_double**abs(i - j)
    end do
  end do
  call check(augfact_instance_new(n, covariance, n, s, instance))
  call check(augfact_solver_new(instance, solver))

  call check(augfact_solver_search(solver, AUGFACT_SEARCH_GREEDY))
  print '(a, f10.6)', 'greedy entropy ', augfact_solver_lower(solver)

  call check(augfact_solver_set_bound(solver, AUGFACT_BOUND_AUG_FACT))
  call check(augfact_solver_relax(solver))
  print '(a, f10.6)', 'Aug-Fact bound ', augfact_solver_upper(solver)

  call check(augfact_solver_set_bound(solver, AUGFACT_BOUND_AUTO))
  call check(augfact_solver_solve(solver))
  call check(augfact_solver_subset(solver, subset))
  print '(2a)', 'proof           ', augfact_string(augfact_outcome_name(augfact_solver_outcome(solver)))
  print '(a, *(1x, i0))', 'best subset    ', subset ! counted from 0
  print '(a, f10.6)', 'best entropy   ', augfact_solver_lower(solver)

  call augfact_solver_free(solver)

  ! Two more sites beside a station at 3, for the least mean variance of prediction.
  call check(augfact_model_new(instance, model))
  call check(augfact_model_set_criterion(model, AUGFACT_CRITERION_VARIANCE))
  call check(augfact_model_set_observed(model, 1_c_size_t, [3_c_size_t]))
  call check(augfact_instance_from_model(model, 2_c_size_t, network))
  call check(augfact_solver_new(network, solver))
  call check(augfact_solver_solve(solver))
  print '(a, f10.6)', 'mean variance  ', exp(-augfact_solver_lower(solver))

  call augfact_solver_free(solver)
  call augfact_model_free(model)
  call augfact_instance_free(network)
  call augfact_instance_free(instance)

contains

  subroutine check(code)
    integer(c_int32_t), intent(in) :: code
    if (code == AUGFACT_OK) return
    write (error_unit, '(3a)') augfact_string(augfact_error_name(code)), ': ', augfact_string(augfact_last_error())
    error stop 1
  end subroutine
end program
