   ! The sum over a tetrahedron's faces, in any NUMBER: see tetrahedron_precisions.F90.
   !
   ! A face with outward normal n carries the charge M.n. Per unit charge, 4 pi times its field is
   ! (sum of t L) x n - omega n. Here t is the direction of an edge, L the integral of 1/R along
   ! it, and omega the solid angle of the face, positive from inside.
   use kinds, only: wp, pi
   use pairs, only: batch, pair_batch, padded, want_gradient, xx, yy, zz, xy, xz, yz, &
                    xxx, xxy, xyy, yyy, xxz, xyz, yyz
   use tetrahedron_layout, only: tail, head, corner, side, way, near, far, remote
   implicit none (type, external)
   private
   public :: sum_faces, six_volumes

   integer, parameter :: chunk = CHUNK
   !> The largest estimates of the relative error that are accepted. The error itself reaches
   !> three times its estimate.
   real(wp), parameter :: tensor_limit = 1.0e-13_wp, gradient_limit = 6.0e-12_wp

   type :: tetrahedron_view
      NUMBER :: point(chunk, 3), vertex(chunk, 3, 4)
      NUMBER :: rounding(chunk, 3), ell(chunk)  !! as in pair_batch; for near points only
      NUMBER :: edge(chunk, 3, 6), length2(chunk, 6)
      NUMBER :: normal(chunk, 3, 4)  !! outward, of twice the face's area
      NUMBER :: line(chunk, 6)  !! L over the length of the edge
      NUMBER :: slope(chunk, 3, 6)  !! the gradient of that
      NUMBER :: angle(chunk, 4)  !! omega
      NUMBER :: inside(chunk), on_edge(chunk)  !! as in pair_batch
      NUMBER :: noise2(chunk)  !! the squared rounding error of the terms, in units of STEP
      integer :: n
      logical :: gradient
   end type tetrahedron_view

   !> For near points: the rays to the corners, and products of those to the ends of each edge.
   type :: corner_rays
      NUMBER :: ray(chunk, 3, 4), r(chunk, 4)
      NUMBER :: crossed(chunk, 3, 6), crossed2(chunk, 6), dotted(chunk, 6)
      NUMBER :: off_edge(chunk, 6)  !! 0 if the edge holds the point, else 1
   end type corner_rays

   !> For far points, which lie at r u from the centroid, with u a unit vector. In units of r,
   !> a corner is at w, and its distance from the point is 1 - p + q, with p = u.w.
   type :: corner_offsets
      NUMBER :: by_r(chunk), u(chunk, 3), w(chunk, 3, 4), p(chunk, 4), q(chunk, 4)
   end type corner_offsets

contains

   !> Sets the results of the listed lanes, and cuts the list down to those that need more digits.
   pure subroutine sum_faces(p, regime, count, lane)
      type(pair_batch), intent(inout) :: p
      integer, intent(in) :: regime  !! of all of them
      integer, intent(inout) :: count, lane(batch)
      type(tetrahedron_view) :: t
      NUMBER :: k(chunk, 7), margin(chunk)
      integer :: here(chunk), first, used, kept, i, j

      t%gradient = p%want == want_gradient
      kept = 0
      do first = 1, count, chunk
         used = min(chunk, count - first + 1)
         t%n = merge(padded(used), used, chunk > 4)
         here(:used) = lane(first:first + used - 1)
         here(used + 1:) = here(used)
         call gather_view(p, here, regime, t)
         call measure_solid(t)
         if (regime == near) then
            call near_terms(t)
         else
            call far_terms(t, regime)
         end if
         if (t%gradient) then
            call sum_gradient(t, k, margin)
         else
            call sum_tensor(t, k, margin)
         end if
         do i = 1, used
            do j = 1, merge(7, 6, t%gradient)
               p%k(here(i), j) = NARROW(k(i, j))*(1/(4*pi))
            end do
            p%inside(here(i)) = NARROW(t%inside(i))
            p%on_edge(here(i)) = NARROW(t%on_edge(i))
            if (margin(i) >= 0) cycle
            kept = kept + 1
            lane(kept) = here(i)
         end do
      end do
      count = kept
   end subroutine sum_faces

   pure subroutine gather_view(p, lane, regime, t)
      type(pair_batch), intent(in) :: p
      integer, intent(in) :: lane(chunk), regime
      type(tetrahedron_view), intent(inout) :: t
      integer :: i, j

      do i = 1, t%n
         t%point(i, :) = [p%x(lane(i)), p%y(lane(i)), p%z(lane(i))]
         do j = 1, 4
            t%vertex(i, :, j) = p%shape(lane(i), 3*j - 2:3*j)
         end do
      end do
      if (regime /= near) return
      do i = 1, t%n
         t%rounding(i, :) = p%rounding(lane(i), :)
         t%ell(i) = p%ell(lane(i))
      end do
   end subroutine gather_view

   pure function cross(a, b)
      NUMBER, intent(in) :: a(3), b(3)
      NUMBER :: cross(3)

      cross = [a(2)*b(3) - a(3)*b(2), a(3)*b(1) - a(1)*b(3), a(1)*b(2) - a(2)*b(1)]
   end function cross

   pure NUMBER function dot(a, b)
      NUMBER, intent(in) :: a(3), b(3)

      dot = a(1)*b(1) + a(2)*b(2) + a(3)*b(3)
   end function dot

   !> Six times the volume, positive for right-handed corners.
   pure real(wp) function six_volumes(vertices)
      real(wp), intent(in) :: vertices(3, 4)
      NUMBER :: v(3, 4)

      v = vertices
      six_volumes = NARROW(dot(v(:, 2) - v(:, 1), cross(v(:, 3) - v(:, 1), v(:, 4) - v(:, 1))))
   end function six_volumes

   pure subroutine measure_solid(t)
      type(tetrahedron_view), intent(inout) :: t
      NUMBER :: a(3), b(3)
      integer :: i, e, f

      do e = 1, 6
         do i = 1, t%n
            a = t%vertex(i, :, head(e)) - t%vertex(i, :, tail(e))
            t%edge(i, :, e) = a
            t%length2(i, e) = dot(a, a)
         end do
      end do
      do f = 1, 4
         do i = 1, t%n
            a = t%edge(i, :, side(2, f))
            b = t%edge(i, :, side(3, f))
            t%normal(i, :, f) = (way(2, f)*way(3, f))*cross(a, b)
         end do
      end do
   end subroutine measure_solid

   pure subroutine sum_tensor(t, k, margin)
      type(tetrahedron_view), intent(in) :: t
      NUMBER, intent(out) :: k(chunk, 7)  !! 4 pi K
      NUMBER, intent(out) :: margin(chunk)  !! negative if the rounding error is too large
      NUMBER :: noise2(chunk), normal(3), edge(3), loop(3), h(3), by_normal2
      integer :: i, f

      k(:, :5) = 0
      noise2 = t%noise2
      do f = 1, 4
         do i = 1, t%n
            normal = t%normal(i, :, f)
            by_normal2 = 1/(dot(normal, normal) + tiny(1.0_wp))
            edge = t%edge(i, :, side(1, f))
            loop = (way(1, f)*t%line(i, side(1, f)))*edge
            edge = t%edge(i, :, side(2, f))
            loop = loop + (way(2, f)*t%line(i, side(2, f)))*edge
            edge = t%edge(i, :, side(3, f))
            loop = loop + (way(3, f)*t%line(i, side(3, f)))*edge
            h = by_normal2*(cross(loop, normal) - t%angle(i, f)*normal)
            k(i, xx) = k(i, xx) + h(1)*normal(1)
            k(i, yy) = k(i, yy) + h(2)*normal(2)
            k(i, xy) = k(i, xy) + h(1)*normal(2)
            k(i, xz) = k(i, xz) + h(1)*normal(3)
            k(i, yz) = k(i, yz) + h(2)*normal(3)
            ! The normal of a slender face is itself the result of a cancellation.
            noise2(i) = noise2(i) + t%length2(i, side(2, f))*t%length2(i, side(3, f))*dot(h, h)
         end do
      end do
      do i = 1, t%n
         k(i, zz) = -4*pi*t%inside(i) - k(i, xx) - k(i, yy)
         margin(i) = k(i, xx)**2 + k(i, yy)**2 + k(i, zz)**2 &
                     + 2*(k(i, xy)**2 + k(i, xz)**2 + k(i, yz)**2) &
                     - (STEP/tensor_limit)**2*noise2(i)
      end do
   end subroutine sum_tensor

   !> The gradient d of a face's field is symmetric and traceless, so the part along the face
   !> gives all of it, and no solid angle is needed.
   pure subroutine sum_gradient(t, k, margin)
      type(tetrahedron_view), intent(in) :: t
      NUMBER, intent(out) :: k(chunk, 7), margin(chunk)  !! as for sum_tensor
      NUMBER, dimension(chunk) :: by_normal2, d_xx, d_yy, d_xy, noise2
      NUMBER :: normal(3), m(3), g(3), rising, spreading
      integer :: i, f, j

      k = 0
      noise2 = t%noise2
      do f = 1, 4
         do i = 1, t%n
            normal = t%normal(i, :, f)
            by_normal2(i) = 1/(dot(normal, normal) + tiny(1.0_wp))
         end do
         d_xx = 0
         d_yy = 0
         d_xy = 0
         do j = 1, 3
            do i = 1, t%n
               normal = t%normal(i, :, f)
               g = t%edge(i, :, side(j, f))
               m = (way(j, f)*by_normal2(i))*cross(g, normal)
               g = t%slope(i, :, side(j, f))
               rising = by_normal2(i)*dot(g, normal)
               spreading = by_normal2(i)*dot(g, m)
               d_xx(i) = d_xx(i) + m(1)*g(1) + normal(1)*(m(1)*rising - normal(1)*spreading)
               d_yy(i) = d_yy(i) + m(2)*g(2) + normal(2)*(m(2)*rising - normal(2)*spreading)
               d_xy(i) = d_xy(i) + m(1)*g(2) + normal(1)*(m(2)*rising - normal(2)*spreading)
            end do
         end do
         do i = 1, t%n
            normal = t%normal(i, :, f)
            k(i, xxx) = k(i, xxx) + d_xx(i)*normal(1)
            k(i, xxy) = k(i, xxy) + d_xx(i)*normal(2)
            k(i, xxz) = k(i, xxz) + d_xx(i)*normal(3)
            k(i, xyy) = k(i, xyy) + d_yy(i)*normal(1)
            k(i, yyy) = k(i, yyy) + d_yy(i)*normal(2)
            k(i, yyz) = k(i, yyz) + d_yy(i)*normal(3)
            k(i, xyz) = k(i, xyz) + d_xy(i)*normal(3)
            noise2(i) = noise2(i) + t%length2(i, side(2, f))*t%length2(i, side(3, f)) &
                        *(d_xx(i)**2 + d_yy(i)**2 + d_xy(i)**2)
         end do
      end do
      margin(:t%n) = -(STEP/gradient_limit)**2*noise2(:t%n)
      do j = 1, 7
         margin(:t%n) = margin(:t%n) + 4*k(:t%n, j)**2
      end do
   end subroutine sum_gradient
