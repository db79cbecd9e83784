!> The ellipsoid about the origin, with its semi-axes a_i along x, y and z.
!>
!> Let the confocal ellipsoid through the point have squared semi-axes A_i and the normal n there;
!> inside, A_i = a_i**2. With N_i = a_1 a_2 a_3 R_D(A_j, A_k, A_i)/3, K is -diag(N) inside and
!> (N_1 + N_2 + N_3) n n - diag(N) outside.
module ellipsoid
   use kinds, only: wp
   use pairs, only: batch, pair_batch, want_inside, want_gradient, xx, yy, zz, xy, xz, yz, &
                    xxx, xxy, xyy, yyy, xxz, xyz, yyz
   use shapes, only: tile_input, tile_shape, set_extent, negative_size, sphere_kernel, &
                     spheroid_kernel, ellipsoid_kernel
   use symmetric_elliptic, only: rd_triple
   use sphere, only: locate_by_level
   implicit none (type, external)
   private
   public :: describe_sphere, describe_spheroid, describe_ellipsoid, ellipsoid_field

   !> The shape: columns 1 to 3 hold a_i**2 less the least of them, then come that and a_1 a_2 a_3.
   integer, parameter :: least = 4, axes_product = 5

contains

   pure subroutine describe_sphere(tile, shape)
      type(tile_input), intent(in) :: tile
      type(tile_shape), intent(out) :: shape

      call describe_axes(tile%size([1, 1, 1]), shape)
   end subroutine describe_sphere

   !> If two semi-axes are equal, the odd one lies along z.
   pure subroutine describe_spheroid(tile, shape)
      type(tile_input), intent(in) :: tile
      type(tile_shape), intent(out) :: shape

      if (tile%size(1) == tile%size(3)) then
         call describe_axes(tile%size([1, 3, 2]), shape)
      else if (tile%size(2) == tile%size(3)) then
         call describe_axes(tile%size([2, 3, 1]), shape)
      else
         call describe_axes(tile%size, shape)
      end if
   end subroutine describe_spheroid

   pure subroutine describe_ellipsoid(tile, shape)
      type(tile_input), intent(in) :: tile
      type(tile_shape), intent(out) :: shape

      call describe_axes(tile%size, shape)
   end subroutine describe_ellipsoid

   pure subroutine describe_axes(semi_axes, shape)
      real(wp), intent(in) :: semi_axes(3)
      type(tile_shape), intent(out) :: shape
      real(wp), parameter :: thinnest = 1.0e-50_wp  !! keeps the powers of a semi-axis in range
      real(wp) :: a(3)

      if (any(semi_axes < 0)) shape%fault = negative_size
      if (any(semi_axes <= 0)) return
      call set_extent(shape, semi_axes)
      shape%thinnest = semi_axes
      a = max(shape%per_metre*semi_axes, thinnest)
      if (all(a == a(1))) then
         shape%kernel = sphere_kernel
         shape%count = 1
         shape%values(1) = a(1)
      else
         shape%kernel = merge(spheroid_kernel, ellipsoid_kernel, any(a == a([2, 3, 1])))
         shape%count = 5
         shape%values(:5) = [(a - minval(a))*(a + minval(a)), minval(a)**2, product(a)]
      end if
   end subroutine describe_axes

   pure subroutine ellipsoid_field(p, spheroids)
      type(pair_batch), intent(inout) :: p
      logical, intent(in) :: spheroids  !! every tile has two equal semi-axes
      real(wp) :: squares(batch, 3), t(batch), level(batch), rounding(batch), ux, uy, uz
      integer :: i, j

      do i = 1, p%n
         ux = p%x(i)/(p%shape(i, 1) + p%shape(i, least))
         uy = p%y(i)/(p%shape(i, 2) + p%shape(i, least))
         uz = p%z(i)/(p%shape(i, 3) + p%shape(i, least))
         level(i) = ux*p%x(i) + uy*p%y(i) + uz*p%z(i) - 1
         rounding(i) = 2*(abs(ux)*p%rounding(i, 1) + abs(uy)*p%rounding(i, 2) &
                          + abs(uz)*p%rounding(i, 3))
      end do
      call locate_by_level(p, level, rounding)
      if (p%want == want_inside) return
      call confocal_least(p, spheroids, t)
      t(:p%n) = max(p%shape(:p%n, least), merge(1.0_wp, 0.0_wp, p%inside(:p%n) == 0)*t(:p%n))
      do j = 1, 3
         squares(:p%n, j) = p%shape(:p%n, j) + t(:p%n)
      end do
      if (p%want == want_gradient) then
         call set_gradient(p, squares)
      else
         call set_tensor(p, squares)
      end if
   end subroutine ellipsoid_field

   !> The larger root t of near/t + far/(t + gap) = 1, for arguments that are not negative.
   elemental real(wp) function two_pole_root(near, far, gap)
      real(wp), intent(in) :: near, far, gap
      real(wp) :: middle, both

      middle = 0.5_wp*(near + (far - gap))
      both = abs(middle) + sqrt(middle**2 + near*gap) + tiny(both)
      two_pole_root = merge(near*gap/both, both, middle < 0)
   end function two_pole_root

   !> Swaps two poles, with their residues, if the second has the smaller gap.
   elemental subroutine order_poles(gap1, x1, gap2, x2)
      real(wp), intent(inout) :: gap1, x1, gap2, x2
      real(wp) :: first, second

      first = merge(x2, x1, gap2 < gap1)
      second = merge(x1, x2, gap2 < gap1)
      x1 = first
      x2 = second
      first = min(gap1, gap2)
      gap2 = max(gap1, gap2)
      gap1 = first
   end subroutine order_poles

   !> The least A_i for a point outside: the root t of the sum of x_i**2/(t + gap_i) = 1.
   pure subroutine confocal_least(p, spheroids, t)
      type(pair_batch), intent(in) :: p
      logical, intent(in) :: spheroids
      real(wp), intent(out) :: t(batch)
      integer, parameter :: max_steps = 12
      real(wp), dimension(batch) :: x1, x2, x3, gap2, gap3, moving
      real(wp) :: x(3), gap(3), by2, by3, slope2, slope3, by_slope, next, old
      integer :: i, step

      do i = 1, p%n
         x = [p%x(i), p%y(i), p%z(i)]**2
         gap = p%shape(i, :3)
         call order_poles(gap(1), x(1), gap(2), x(2))
         call order_poles(gap(2), x(2), gap(3), x(3))
         call order_poles(gap(1), x(1), gap(2), x(2))
         x1(i) = x(1)
         x2(i) = x(2)
         x3(i) = x(3)
         gap2(i) = gap(2)
         gap3(i) = gap(3)
      end do
      if (spheroids) then
         do i = 1, p%n
            next = merge(1.0_wp, 0.0_wp, gap2(i) == 0)
            t(i) = two_pole_root(x1(i) + next*x2(i), x3(i) + (1 - next)*x2(i), gap3(i))
         end do
         return
      end if
      ! The prolate spheroid round the ellipsoid gives the middle A_i to within a factor of two.
      do i = 1, p%n
         t(i) = max(two_pole_root(x1(i) + x2(i), x3(i), gap3(i) - gap2(i)) - gap2(i), &
                    p%shape(i, least))
         moving(i) = 1
      end do
      ! Keep the nearest pole, and replace the other two by one with their value and slope.
      ! This converges quadratically and from below, also beside the rim of a flat ellipsoid.
      do step = 1, max_steps
         do i = 1, p%n
            old = t(i)
            by2 = 1/(old + gap2(i))
            by3 = 1/(old + gap3(i))
            slope2 = x2(i)*by2**2
            slope3 = x3(i)*by3**2
            by_slope = 1/(slope2 + slope3 + tiny(old))
            next = max(two_pole_root(x1(i), (x2(i)*by2 + x3(i)*by3)**2*by_slope, &
                                     (slope2*gap2(i) + slope3*gap3(i))*by_slope), p%shape(i, least))
            t(i) = moving(i)*next + (1 - moving(i))*old
            moving(i) = moving(i)*merge(1.0_wp, 0.0_wp, (next - old)*by2 > 1.0e-8_wp)
         end do
         if (count(moving(:p%n) > 0) == 0) exit
      end do
   end subroutine confocal_least

   pure subroutine set_tensor(p, squares)
      type(pair_batch), intent(inout) :: p
      real(wp), intent(in) :: squares(batch, 3)
      real(wp) :: rd(batch, 3), factor(3), u(3), m(3), outside
      integer :: i

      call rd_triple(p%n, squares(:, 1), squares(:, 2), squares(:, 3), rd(:, 1), rd(:, 2), rd(:, 3))
      do i = 1, p%n
         factor = (1/3.0_wp)*p%shape(i, axes_product)*rd(i, :)
         u = [p%x(i), p%y(i), p%z(i)]/squares(i, :)
         outside = (1 - p%inside(i))/(sum(u**2) + tiny(outside))
         m = outside*u**2
         ! With 1 - n_i**2 written as the other two squares, nothing cancels over a flat ellipsoid.
         p%k(i, xx) = m(1)*(factor(2) + factor(3)) - (m(2) + m(3) + p%inside(i))*factor(1)
         p%k(i, yy) = m(2)*(factor(1) + factor(3)) - (m(1) + m(3) + p%inside(i))*factor(2)
         p%k(i, zz) = m(3)*(factor(1) + factor(2)) - (m(1) + m(2) + p%inside(i))*factor(3)
         outside = outside*sum(factor)
         p%k(i, xy) = outside*u(1)*u(2)
         p%k(i, xz) = outside*u(1)*u(3)
         p%k(i, yz) = outside*u(2)*u(3)
      end do
   end subroutine set_tensor

   !> dK_ii/dx_j over n_j, but for a common factor, from m = n**2 and b = 1/A; k is the third axis.
   elemental real(wp) function mixed_slope(mi, mj, mk, bi, bj, bk)
      real(wp), intent(in) :: mi, mj, mk, bi, bj, bk

      mixed_slope = bi*(mj + mk)*(1 - 4*mi) + mi*(bj*(4*mj - 3) + bk*(4*mk - 1))
   end function mixed_slope

   !> The gradient is elementary.
   pure subroutine set_gradient(p, squares)
      type(pair_batch), intent(inout) :: p
      real(wp), intent(in) :: squares(batch, 3)
      real(wp) :: b(3), u(3), m(3), by_length, w
      integer :: i

      do i = 1, p%n
         b = 1/squares(i, :)
         u = [p%x(i), p%y(i), p%z(i)]*b
         by_length = 1/sqrt(sum(u**2) + tiny(w))
         u = by_length*u
         m = u**2
         w = (1 - p%inside(i))*p%shape(i, axes_product)*sqrt(product(b))*by_length
         p%k(i, xxy) = w*u(2)*mixed_slope(m(1), m(2), m(3), b(1), b(2), b(3))
         p%k(i, xxz) = w*u(3)*mixed_slope(m(1), m(3), m(2), b(1), b(3), b(2))
         p%k(i, xyy) = w*u(1)*mixed_slope(m(2), m(1), m(3), b(2), b(1), b(3))
         p%k(i, yyz) = w*u(3)*mixed_slope(m(2), m(3), m(1), b(2), b(3), b(1))
         p%k(i, xxx) = -p%k(i, xyy) - w*u(1)*mixed_slope(m(3), m(1), m(2), b(3), b(1), b(2))
         p%k(i, yyy) = -p%k(i, xxy) - w*u(2)*mixed_slope(m(3), m(2), m(1), b(3), b(2), b(1))
         p%k(i, xyz) = w*product(u)*sum(b*(4*m - 3))
      end do
   end subroutine set_gradient
end module ellipsoid
