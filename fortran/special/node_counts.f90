!> How many quadrature nodes an integrand needs, given its nearest complex singularity.
!>
!> An n-point Gauss rule errs by about B**(-2 n), where B is the sum of the semi-axes of the
!> largest ellipse that has the ends of [-1, 1] as foci and holds no singularity. Counts need
!> two digits only, so they are found in single precision, which fills twice the lanes.
!> `decay` is everywhere minus the natural logarithm of the error wanted.
module node_counts
   use, intrinsic :: iso_fortran_env, only: int32, real32
   use kinds, only: wp
   implicit none (type, external)
   private
   public :: arc_nodes, ring_nodes, line_nodes, add_logarithm

   integer, parameter :: sp = real32
   real(sp), parameter :: most = 1000  !! counts are capped here, far above any rule in use
   !> Integrands carry up to two powers of exp(i t), which grow away from the real axis.
   real(sp), parameter :: harmonics = 2

contains

   !> A little less than ln(x), for x >= 1.
   elemental real(sp) function rough_log(x)
      real(sp), intent(in) :: x
      real(sp) :: twos, part

      twos = real(transfer(x, 1_int32) - transfer(1.0_sp, 1_int32), sp)*2.0_sp**(-23)
      part = twos - int(twos)
      rough_log = log(2.0_sp)*(twos + 0.31_sp*part*(1 - part))
   end function rough_log

   !> decay = base + ln(1 + loss), for a sum whose terms are `loss` times larger than it.
   pure subroutine add_logarithm(n, base, loss, decay)
      integer, intent(in) :: n
      real(wp), intent(in) :: base, loss(n)
      real(wp), intent(out) :: decay(n)

      decay = base + rough_log(1 + real(min(loss, 1.0e5_wp), sp))
   end subroutine add_logarithm

   !> Gauss nodes for the angles centre -+ half, with singularities at -+ i sqrt(depth2).
   pure subroutine arc_nodes(n, decay, centre, half, depth2, nodes)
      integer, intent(in) :: n
      real(wp), intent(in) :: decay(n), centre(n), half(n), depth2(n)
      integer, intent(out) :: nodes(n)
      real(sp) :: h, d2, major, minor, merged
      integer :: i

      do i = 1, n
         h = real(max(half(i), 1.0e-15_wp), sp)
         d2 = real(max(depth2(i), 1.0e-36_wp), sp)
         major = 0.5_sp*(sqrt(real(centre(i) - half(i), sp)**2 + d2) &
                         + sqrt(real(centre(i) + half(i), sp)**2 + d2))
         minor = sqrt(max(major*major - h*h, 0.0_sp))
         ! Close to the real axis the two singularities act as one of twice the order.
         merged = (0.75_sp*log(2.0_sp)*2.0_sp**(-23)) &
                  *real(transfer(minor*minor, 1_int32) - transfer(d2, 1_int32), sp)
         merged = min(max(merged, 0.0_sp), 4.5_sp)
         nodes(i) = 1 + int(min(most, (real(decay(i), sp) + harmonics*minor + merged) &
                                /(2*rough_log(max((major + minor)/h, 1.0001_sp)))))
      end do
   end subroutine arc_nodes

   !> Midpoint nodes on half a closed circle, with singularities at -+ i sqrt(depth2).
   pure subroutine ring_nodes(n, decay, depth2, nodes)
      integer, intent(in) :: n
      real(wp), intent(in) :: decay(n), depth2(n)
      integer, intent(out) :: nodes(n)

      nodes = 1 + int(min(most, 0.5_sp*(harmonics + real(decay + 1, sp) &
                                        /sqrt(real(max(depth2, 1.0e-8_wp), sp)))))
   end subroutine ring_nodes

   !> Gauss nodes for a straight `length` that is at least sqrt(distance2) from the point.
   pure subroutine line_nodes(n, decay, degree, length, distance2, nodes)
      integer, intent(in) :: n
      real(wp), intent(in) :: decay
      integer, intent(in) :: degree  !! of the polynomial weight under the integral
      real(wp), intent(in) :: length(n), distance2(n)
      integer, intent(out) :: nodes(n)
      real(sp) :: minor2
      integer :: i

      do i = 1, n
         minor2 = real(min(4*distance2(i)/length(i)**2, 1.0e36_wp), sp)
         nodes(i) = 1 + int(min(most, 0.5_sp*(degree + real(decay, sp) &
                                /rough_log(sqrt(minor2) + sqrt(minor2 + 1.001_sp)))))
      end do
   end subroutine line_nodes
end module node_counts
