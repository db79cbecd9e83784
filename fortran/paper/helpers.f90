!> The paper's helper functions, in forms that keep their digits next to the excluded points.
!> Its helpers C, D and E are the arguments of the elliptic integrals: see paper_elliptic.
module paper_helpers
   use kinds, only: wp
   implicit none (type, external)
   private
   public :: angle, angle_of, helper_A, helper_B, along, log_argument

   !> An angle theta', as the functions of it that the formulas use.
   type :: angle
      real(wp) :: cosine, sine
      real(wp) :: versine  !< 1 - cos(theta'), accurate near theta' = 0
   end type angle

contains

   elemental type(angle) function angle_of(theta)
      real(wp), intent(in) :: theta

      angle_of = angle(cos(theta), sin(theta), 2*sin(theta/2)**2)
   end function angle_of

   !> The distance from the field point (x, 0, 0) to the source point (r, theta, z).
   elemental real(wp) function helper_A(r, x, theta, z)
      real(wp), intent(in) :: r, x, z
      type(angle), intent(in) :: theta

      helper_A = sqrt((r - x)**2 + 2*r*x*theta%versine + z**2)
   end function helper_A

   !> Minus the squared distance from the field point to the radial line at (theta, z).
   elemental real(wp) function helper_B(x, theta, z)
      real(wp), intent(in) :: x, z
      type(angle), intent(in) :: theta

      helper_B = -((x*theta%sine)**2 + z**2)
   end function helper_B

   !> u = r - x cos(theta), the part of that distance along the radial line: A**2 = u**2 - B.
   elemental real(wp) function along(r, x, theta) result(u)
      real(wp), intent(in) :: r, x
      type(angle), intent(in) :: theta

      if (theta%cosine > 0.5_wp) then
         u = (r - x) + x*theta%versine
      else
         u = r - x*theta%cosine
      end if
   end function along

   !> r - x cos(theta) + A, whose logarithm stands in F, K and L. It cancels as written if u < 0.
   elemental real(wp) function log_argument(r, x, theta, z)
      real(wp), intent(in) :: r, x, z
      type(angle), intent(in) :: theta
      real(wp) :: u

      u = along(r, x, theta)
      log_argument = abs(u) + helper_A(r, x, theta, z)
      if (u < 0) log_argument = -helper_B(x, theta, z)/log_argument
   end function log_argument

end module paper_helpers
