!> Between the global frame and a kernel's lanes, for a run of points that share one tile.
module frames
   use kinds, only: wp
   use pairs, only: pair_batch, padded, xx, yy, zz, xy, xz, yz, xxx, xxy, xyy, yyy, xxz, xyz, yyz
   use shapes, only: coil_kernel
   use records, only: record_length, at_kernel, at_count, at_per_metre, at_offset, at_frame, &
                      at_rounding, at_mirror, at_shape
   implicit none (type, external)
   private
   public :: placement, place_image, load_run, load_points, pad_batch
   public :: add_field, add_magnetization, add_gradient, add_tensor

   !> The length, in metres, at which the logarithm of every edge is taken.
   real(wp), parameter :: edge_length = 1.0e-30_wp

   !> A tile or one of its mirror images.
   type :: placement
      real(wp) :: offset(3)
      real(wp) :: frame(3, 3)  !! from the kernel's axes to the global ones
      real(wp) :: source(3, 3)  !! from the tile's M to what the kernel's K multiplies
      real(wp) :: per_metre
   end type placement

contains

   pure subroutine place_image(record, image, place)
      real(wp), intent(in) :: record(record_length)
      integer, intent(in) :: image  !! bits 0, 1, 2 reflect x, y, z
      type(placement), intent(out) :: place
      integer :: i

      place%per_metre = record(at_per_metre)
      place%offset = record(at_offset:at_offset + 2)
      do i = 1, 3
         place%frame(:, i) = record(at_frame + 3*i - 3:at_frame + 3*i - 1)
         place%source(i, :) = place%frame(:, i)
      end do
      if (int(record(at_kernel)) == coil_kernel) then
         ! M(3) is a current, which has no direction to turn, and whose field depends on the unit.
         place%source = 0
         place%source(3, 3) = place%per_metre
      end if
      if (image == 0) return
      do i = 1, 3
         if (.not. btest(image, i - 1)) cycle
         place%offset(i) = -place%offset(i)
         place%frame(i, :) = -place%frame(i, :)
         if (btest(int(record(at_mirror)) - 1, i - 1)) place%source = -place%source
      end do
   end subroutine place_image

   !> Fills the n lanes after `start`.
   pure subroutine load_run(p, start, n, record, place, points)
      type(pair_batch), intent(inout) :: p
      integer, intent(in) :: start, n
      real(wp), intent(in) :: record(record_length)
      type(placement), intent(in) :: place
      real(wp), intent(in) :: points(3, n)
      integer :: i, j

      call load_points(p, start, n, place, points)
      do i = start + 1, start + n
         p%rounding(i, :) = record(at_rounding:at_rounding + 2)
         p%ell(i) = min(max(edge_length*place%per_metre, 1.0e-50_wp), 1.0e-18_wp)
      end do
      if (n == 1) then
         p%shape(start + 1, :) = record(at_shape:)
      else
         do j = 1, int(record(at_count))
            p%shape(start + 1:start + n, j) = record(at_shape + j - 1)
         end do
      end if
   end subroutine load_run

   !> The same for lanes that still hold the tile.
   pure subroutine load_points(p, start, n, place, points)
      type(pair_batch), intent(inout) :: p
      integer, intent(in) :: start, n
      type(placement), intent(in) :: place
      real(wp), intent(in) :: points(3, n)
      real(wp), parameter :: largest = huge(1.0_wp)/8
      real(wp) :: r(3, 3), d(3)
      integer :: i

      r = place%frame
      do i = 1, n
         d = min(max((points(:, i) - place%offset)*place%per_metre, -largest), largest)
         p%x(start + i) = r(1, 1)*d(1) + r(2, 1)*d(2) + r(3, 1)*d(3)
         p%y(start + i) = r(1, 2)*d(1) + r(2, 2)*d(2) + r(3, 2)*d(3)
         p%z(start + i) = r(1, 3)*d(1) + r(2, 3)*d(2) + r(3, 3)*d(3)
      end do
   end subroutine load_points

   !> Repeats the last of the filled lanes up to a whole number of vectors.
   pure subroutine pad_batch(p, filled)
      type(pair_batch), intent(inout) :: p
      integer, intent(in) :: filled
      integer :: i

      p%n = padded(filled)
      do i = filled + 1, p%n
         p%x(i) = p%x(filled)
         p%y(i) = p%y(filled)
         p%z(i) = p%z(filled)
         p%shape(i, :) = p%shape(filled, :)
         p%rounding(i, :) = p%rounding(filled, :)
         p%ell(i) = p%ell(filled)
         p%box(i, :) = p%box(filled, :)
      end do
   end subroutine pad_batch

   pure function times(a, v)
      real(wp), intent(in) :: a(3, 3), v(3)
      real(wp) :: times(3)

      times = a(:, 1)*v(1) + a(:, 2)*v(2) + a(:, 3)*v(3)
   end function times

   !> Adds H + interior M.
   pure subroutine add_field(p, start, n, place, magnetization, interior, field)
      type(pair_batch), intent(in) :: p
      integer, intent(in) :: start, n
      type(placement), intent(in) :: place
      real(wp), intent(in) :: magnetization(3), interior
      real(wp), intent(inout) :: field(3, n)
      real(wp) :: r(3, 3), m(3), own, hx, hy, hz
      integer :: i, l

      r = place%frame
      m = times(place%source, magnetization)
      do i = 1, n
         l = start + i
         own = interior*p%inside(l)
         hx = (p%k(l, xx) + own)*m(1) + p%k(l, xy)*m(2) + p%k(l, xz)*m(3)
         hy = p%k(l, xy)*m(1) + (p%k(l, yy) + own)*m(2) + p%k(l, yz)*m(3)
         hz = p%k(l, xz)*m(1) + p%k(l, yz)*m(2) + (p%k(l, zz) + own)*m(3)
         field(:, i) = field(:, i) + (r(:, 1)*hx + r(:, 2)*hy + r(:, 3)*hz)
      end do
   end subroutine add_field

   pure subroutine add_magnetization(p, start, n, place, magnetization, field)
      type(pair_batch), intent(in) :: p
      integer, intent(in) :: start, n
      type(placement), intent(in) :: place
      real(wp), intent(in) :: magnetization(3)
      real(wp), intent(inout) :: field(3, n)
      real(wp) :: m(3)
      integer :: i

      m = times(place%frame, times(place%source, magnetization))
      do i = 1, n
         field(:, i) = field(:, i) + p%inside(start + i)*m
      end do
   end subroutine add_magnetization

   pure subroutine add_gradient(p, start, n, place, magnetization, gradient)
      type(pair_batch), intent(in) :: p
      integer, intent(in) :: start, n
      type(placement), intent(in) :: place
      real(wp), intent(in) :: magnetization(3)
      real(wp), intent(inout) :: gradient(3, 3, n)
      real(wp) :: r(3, 3), m(3), g(3, 3), row(3), xzz, yzz, entry
      integer :: i, l, a, b

      r = place%frame
      m = place%per_metre*times(place%source, magnetization)
      do i = 1, n
         l = start + i
         xzz = -p%k(l, xxx) - p%k(l, xyy)
         yzz = -p%k(l, xxy) - p%k(l, yyy)
         g(1, 1) = p%k(l, xxx)*m(1) + p%k(l, xxy)*m(2) + p%k(l, xxz)*m(3)
         g(2, 1) = p%k(l, xxy)*m(1) + p%k(l, xyy)*m(2) + p%k(l, xyz)*m(3)
         g(2, 2) = p%k(l, xyy)*m(1) + p%k(l, yyy)*m(2) + p%k(l, yyz)*m(3)
         g(3, 1) = p%k(l, xxz)*m(1) + p%k(l, xyz)*m(2) + xzz*m(3)
         g(3, 2) = p%k(l, xyz)*m(1) + p%k(l, yyz)*m(2) + yzz*m(3)
         g(:, 3) = [g(3, 1), g(3, 2), -g(1, 1) - g(2, 2)]
         g(1, 2) = g(2, 1)
         do a = 1, 3
            row = g(:, 1)*r(a, 1) + g(:, 2)*r(a, 2) + g(:, 3)*r(a, 3)
            do b = 1, a
               entry = gradient(b, a, i) + (r(b, 1)*row(1) + r(b, 2)*row(2) + r(b, 3)*row(3))
               gradient(b, a, i) = entry
               gradient(a, b, i) = entry
            end do
         end do
      end do
   end subroutine add_gradient

   !> Adds K + interior I, column by column: field(:, i, q) is the field of a unit M along q.
   pure subroutine add_tensor(p, start, n, place, interior, first, m, field)
      type(pair_batch), intent(in) :: p
      integer, intent(in) :: start, n
      type(placement), intent(in) :: place
      real(wp), intent(in) :: interior
      integer, intent(in) :: first, m  !! the run's first point, and the number of all points
      real(wp), intent(inout) :: field(3, m, 3)
      real(wp), parameter :: unit(3, 3) = reshape([1, 0, 0, 0, 1, 0, 0, 0, 1], [3, 3])
      integer :: q

      do q = 1, 3
         call add_field(p, start, n, place, unit(:, q), interior, field(:, first:first + n - 1, q))
      end do
   end subroutine add_tensor
end module frames
