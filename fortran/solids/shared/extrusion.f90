!> What all solids share that are a plane figure extruded along z.
module extrusion
   use kinds, only: wp, pi
   use pairs, only: batch, pair_batch, want_gradient, xx, yy, zz
   implicit none (type, external)
   private
   public :: z_range, view_along_z, locate, finish, far_ratio, area_decay

   !> Terms of the outline exceed their sum by the distance over the thickness of the figure,
   !> 4 area/perimeter. Beyond this ratio, integrate over the area instead.
   real(wp), parameter :: far_ratio = 60
   real(wp), parameter :: area_decay = 33  !! see node_counts

   !> The solid's range in z, measured from the point.
   type :: z_range
      real(wp) :: a(batch), b(batch)  !! lower and upper end; exactly 0 in the plane of that face
      real(wp) :: dz(batch)  !! b - a, free of their rounding
      real(wp) :: level(batch)  !! 1 between the ends, 1/2 at one, else 0
      real(wp) :: gap2(batch)  !! squared distance to the range
   end type z_range

contains

   !> Also serves for any other pair of parallel faces.
   pure subroutine view_along_z(n, middle, dz, z, rounding, ends)
      integer, intent(in) :: n
      real(wp), intent(in) :: middle(n), dz(n), z(n), rounding(n)
      type(z_range), intent(out) :: ends
      real(wp) :: a, b
      integer :: i

      do i = 1, n
         a = (middle(i) - z(i)) - 0.5_wp*dz(i)
         b = (middle(i) - z(i)) + 0.5_wp*dz(i)
         a = merge(0.0_wp, a, abs(a) <= rounding(i))
         b = merge(0.0_wp, b, abs(b) <= rounding(i))
         ends%a(i) = a
         ends%b(i) = b
         ends%dz(i) = dz(i)
         ends%level(i) = merge(0.5_wp, 0.0_wp, max(a, -b) <= 0) &
                         + merge(0.5_wp, 0.0_wp, max(a, -b) < 0)
         ends%gap2(i) = max(a, -b, 0.0_wp)**2
      end do
   end subroutine view_along_z

   !> Sets `inside` and `on_edge`.
   pure subroutine locate(p, ends, share)
      type(pair_batch), intent(inout) :: p
      type(z_range), intent(in) :: ends
      !> Of the point's surroundings in the plane, in the figure: 1/2 on the outline, and
      !> the angle over 2 pi at a corner.
      real(wp), intent(in) :: share(batch)
      real(wp) :: on_outline, at_corner
      integer :: i

      do i = 1, p%n
         p%inside(i) = share(i)*ends%level(i)
         on_outline = merge(1.0_wp, 0.0_wp, share(i)*(1 - share(i)) > 0)
         at_corner = merge(1.0_wp, 0.0_wp, abs(share(i) - 0.5_wp) > 1.0e-14_wp)
         p%on_edge(i) = on_outline*merge(1.0_wp, at_corner*ends%level(i), ends%level(i) == 0.5_wp)
      end do
   end subroutine locate

   !> Divides the integrals by 4 pi, and completes K from its trace.
   pure subroutine finish(p)
      type(pair_batch), intent(inout) :: p
      integer :: i

      if (p%want == want_gradient) then
         p%k(:p%n, :) = p%k(:p%n, :)*(1/(4*pi))
      else
         do i = 1, p%n
            p%k(i, :5) = p%k(i, :5)*(1/(4*pi))
            p%k(i, zz) = -p%inside(i) - p%k(i, xx) - p%k(i, yy)
         end do
      end if
   end subroutine finish
end module extrusion
