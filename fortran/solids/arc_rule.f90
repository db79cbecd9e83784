!> A fixed rule over one angular panel of a curved face, for a group of lanes.
module arc_rule
   use kinds, only: wp
   use pairs, only: batch, want_gradient, components, xx, yy, xy, xz, yz, &
                    xxx, xxy, xyy, yyy, xxz, xyz, yyz
   use gauss, only: gauss_node, gauss_weight
   use vector_math, only: sin_cos
   use extrusion, only: z_range
   use lines, only: line_ends, gather_ends, line_terms, line_slopes
   use polar, only: polar_view
   implicit none (type, external)
   private
   public :: arc_view, add_panels, rule_node

   type :: arc_view
      real(wp) :: radius(batch)
      real(wp) :: beyond(batch)  !! rho - radius; exactly 0 on the cylinder
      real(wp) :: outward(batch)  !! 1 on an outer face, -1 on an inner one, 0 to skip the lane
   end type arc_view

contains

   !> Node j of the Gauss rule on [-1, 1], or of the midpoint rule, which is twice as efficient
   !> for an even, periodic integrand.
   pure subroutine rule_node(midpoint, nodes, j, x, weight)
      logical, intent(in) :: midpoint
      integer, intent(in) :: nodes, j
      real(wp), intent(out) :: x, weight

      if (midpoint) then
         x = real(nodes + 1 - 2*j, wp)/nodes
         weight = 2.0_wp/nodes
      else
         x = gauss_node(j, nodes)
         weight = gauss_weight(j, nodes)
      end if
   end subroutine rule_node

   !> Adds to k the part of 4 pi K, or of its gradient, from the angles centre -+ half.
   pure subroutine add_panels(count, n, lane, centre, half, nodes, midpoint, without_pole, &
                              want, ends, view, arc, k)
      integer, intent(in) :: count, n  !! panels, and the same after padding
      integer, intent(in) :: lane(n)  !! each panel's lane in ends, view, arc and k
      real(wp), intent(in) :: centre(n), half(n)
      integer, intent(in) :: nodes  !! even
      logical, intent(in) :: midpoint, without_pole
      integer, intent(in) :: want
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: arc
      real(wp), intent(inout) :: k(batch, 7)

      type(line_ends) :: line
      real(wp), dimension(batch) :: radius, beyond, sin_c, cos_c, sin_x, cos_x
      real(wp) :: dx(batch, 2), dy(batch, 2), q(batch, 2), total(batch, 7), x, weight, s, c, scale
      integer :: i, j, side

      call gather_ends(n, lane, ends, line)
      radius(:n) = arc%radius(lane)
      beyond(:n) = arc%beyond(lane)
      call sin_cos(n, 0.5_wp, centre, sin_c, cos_c)
      total(:n, :components(want)) = 0
      do j = 1, nodes/2
         call rule_node(midpoint, nodes, j, x, weight)
         call sin_cos(n, 0.5_wp*x, half, sin_x, cos_x)
         ! Half angles keep the distance accurate where the arc passes close to the point.
         ! Here dx is only the part r (1 - cos t) that varies along the arc.
         do i = 1, n
            s = sin_c(i)*cos_x(i) + cos_c(i)*sin_x(i)
            c = cos_c(i)*cos_x(i) - sin_c(i)*sin_x(i)
            dx(i, 1) = 2*radius(i)*s*s
            dy(i, 1) = -2*radius(i)*s*c
            q(i, 1) = (beyond(i) + dx(i, 1))**2 + dy(i, 1)**2
            s = sin_c(i)*cos_x(i) - cos_c(i)*sin_x(i)
            c = cos_c(i)*cos_x(i) + sin_c(i)*sin_x(i)
            dx(i, 2) = 2*radius(i)*s*s
            dy(i, 2) = -2*radius(i)*s*c
            q(i, 2) = (beyond(i) + dx(i, 2))**2 + dy(i, 2)**2
         end do
         do side = 1, 2
            if (want == want_gradient) then
               call add_gradient_node(n, without_pole, weight, line, radius, beyond, &
                                      dx(:, side), dy(:, side), q(:, side), total)
            else
               call add_tensor_node(n, without_pole, weight, line, radius, beyond, &
                                    dx(:, side), dy(:, side), q(:, side), total)
            end if
         end do
      end do
      do i = 1, count
         scale = merge(2, 1, view%closed)*arc%outward(lane(i))*half(i)
         k(lane(i), :5) = k(lane(i), :5) + scale*total(i, :5)
         if (want == want_gradient) k(lane(i), 6:) = k(lane(i), 6:) + scale*total(i, 6:)
      end do
   end subroutine add_panels

   !> The normal times the length element is (radius - sag, -dy) dt.
   pure subroutine add_tensor_node(n, without_pole, weight, line, radius, beyond, sag, dy, q, total)
      integer, intent(in) :: n
      logical, intent(in) :: without_pole
      real(wp), intent(in) :: weight
      type(line_ends), intent(in) :: line
      real(wp), intent(in) :: radius(n), beyond(n), sag(n), dy(n), q(n)
      real(wp), intent(inout) :: total(batch, 7)
      real(wp) :: f3(batch), g1(batch), nx, ny
      integer :: i

      call line_terms(n, without_pole, line, q, f3, g1)
      do i = 1, n
         nx = weight*(radius(i) - sag(i))
         ny = -weight*dy(i)
         total(i, xx) = total(i, xx) + nx*f3(i)*(beyond(i) + sag(i))
         total(i, xy) = total(i, xy) + nx*f3(i)*dy(i)
         total(i, yy) = total(i, yy) + ny*f3(i)*dy(i)
         total(i, xz) = total(i, xz) + nx*g1(i)
         total(i, yz) = total(i, yz) + ny*g1(i)
      end do
   end subroutine add_tensor_node

   pure subroutine add_gradient_node(n, without_pole, weight, line, radius, beyond, sag, dy, q, total)
      integer, intent(in) :: n
      logical, intent(in) :: without_pole
      real(wp), intent(in) :: weight
      type(line_ends), intent(in) :: line
      real(wp), intent(in) :: radius(n), beyond(n), sag(n), dy(n), q(n)
      real(wp), intent(inout) :: total(batch, 7)
      real(wp), dimension(batch) :: f3, f5, g3, ia, ib
      real(wp) :: nx, ny, dx, d_yy
      integer :: i

      call line_slopes(n, without_pole, line, q, f3, f5, g3, ia, ib)
      do i = 1, n
         nx = weight*(radius(i) - sag(i))
         ny = -weight*dy(i)
         dx = beyond(i) + sag(i)
         d_yy = f3(i) - 3*f5(i)*dy(i)**2
         total(i, xxx) = total(i, xxx) + nx*(f3(i) - 3*f5(i)*dx*dx)
         total(i, xxy) = total(i, xxy) - nx*(3*f5(i)*dx*dy(i))
         total(i, xyy) = total(i, xyy) + nx*d_yy
         total(i, yyy) = total(i, yyy) + ny*d_yy
         total(i, xxz) = total(i, xxz) - nx*g3(i)*dx
         total(i, xyz) = total(i, xyz) - nx*g3(i)*dy(i)
         total(i, yyz) = total(i, yyz) - ny*g3(i)*dy(i)
      end do
   end subroutine add_gradient_node
end module arc_rule
