!> The one real kind, and constants that every kernel needs.
module kinds
   use, intrinsic :: iso_fortran_env, only: real64
   implicit none (type, external)
   private
   public :: wp, pi, two_pi, eps

   integer, parameter :: wp = real64
   real(wp), parameter :: pi = acos(-1.0_wp)
   real(wp), parameter :: two_pi = 2*pi
   real(wp), parameter :: eps = epsilon(1.0_wp)
end module kinds
