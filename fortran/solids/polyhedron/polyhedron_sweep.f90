!> Runs all tiles of one polyhedron against all points.
module polyhedron_sweep
   use, intrinsic :: iso_fortran_env, only: int8
   use kinds, only: wp, eps
   use pairs, only: want_inside, want_tensor, want_gradient, xx, yy, zz, xy, xz, yz, &
                    xxx, xxy, xyy, yyy, xxz, xyz, yyz
   use polyhedron_data, only: mesh
   use polyhedron, only: point_batch, capacity, polyhedron_field
   implicit none (type, external)
   private
   public :: sweep_polyhedron, pose_length

   !> What to compute, as in the module `sweep`.
   integer, parameter :: field = 1, magnetization = 2, gradient = 3
   !> A pose is the offset, the frame row by row, and the mirrors' signs across x, y, z or zeros.
   integer, parameter :: pose_length = 15
   real(wp), parameter :: edge_length = 1.0e-30_wp  !! as in the module `frames`

   !> Consecutive lanes that hold one tile, or mirror image, and consecutive points.
   type :: run
      real(wp) :: frame(3, 3)  !! from the polyhedron's axes to the global ones
      real(wp) :: source(3, 3)  !! from the tile's M to what K multiplies
      integer :: tile, first, start, n
   end type run

contains

   pure subroutine sweep_polyhedron(quantity, body, per_metre, tiles, poses, moments, interior, &
                                    points, res, on_edge)
      integer, intent(in) :: quantity
      type(mesh), intent(in) :: body
      real(wp), intent(in) :: per_metre  !! converts to the polyhedron's unit
      integer, intent(in) :: tiles(:)  !! the columns of the next three that have this shape
      real(wp), intent(in) :: poses(:, :), moments(:, :), interior(:), points(:, :)
      real(wp), intent(inout), contiguous :: res(:)  !! added to; see `sweep_pairs`
      integer(int8), intent(inout) :: on_edge(:)
      type(point_batch), allocatable :: p
      type(run), allocatable :: runs(:)
      type(run) :: r
      real(wp) :: offset(3), rounding(3), d(3)
      integer :: used, image, i, j

      allocate (p, runs(capacity))
      p%want = want_tensor
      if (quantity == magnetization) p%want = want_inside
      if (quantity == gradient) p%want = want_gradient
      p%ell = min(max(edge_length*per_metre, 1.0e-50_wp), 1.0e-18_wp)
      p%n = 0
      used = 0
      do j = 1, size(tiles)
         r%tile = tiles(j)
         if (quantity <= gradient .and. all(moments(:, r%tile) == 0)) cycle
         do image = 0, merge(7, 0, poses(pose_length, r%tile) /= 0)
            call place_image(body, per_metre, poses(:, r%tile), image, r, offset, rounding)
            r%first = 1
            do while (r%first <= size(points, 2))
               r%start = p%n
               r%n = min(size(points, 2) - r%first + 1, capacity - p%n)
               do i = 1, r%n
                  d = (points(:, r%first + i - 1) - offset)*per_metre
                  d = min(max(d, -1.0e120_wp), 1.0e120_wp)
                  p%point(p%n + i, :) = r%frame(1, :)*d(1) + r%frame(2, :)*d(2) + r%frame(3, :)*d(3)
                  p%rounding(p%n + i, :) = max(rounding, p%ell)
               end do
               used = used + 1
               runs(used) = r
               r%first = r%first + r%n
               p%n = p%n + r%n
               if (p%n < capacity) cycle
               call polyhedron_field(body, p)
               call unload(quantity, per_metre, runs(:used), p, moments, interior, res, on_edge)
               p%n = 0
               used = 0
            end do
         end do
      end do
      if (used == 0) return
      call polyhedron_field(body, p)
      call unload(quantity, per_metre, runs(:used), p, moments, interior, res, on_edge)
   end subroutine sweep_polyhedron

   pure subroutine place_image(body, per_metre, pose, image, r, offset, rounding)
      type(mesh), intent(in) :: body
      real(wp), intent(in) :: per_metre, pose(:)
      integer, intent(in) :: image  !! bits 0, 1, 2 reflect x, y, z
      type(run), intent(inout) :: r
      real(wp), intent(out) :: offset(3), rounding(3)
      real(wp) :: extent(3)
      integer :: i

      offset = pose(:3)
      do i = 1, 3
         r%frame(i, :) = pose(3*i + 1:3*i + 3)
      end do
      r%source = transpose(r%frame)
      ! A coordinate is rounded relative to all the terms that made it.
      extent = max(-body%solid%low, body%solid%high)
      rounding = abs(offset)*per_metre + extent
      rounding(:2) = maxval(rounding(:2))
      if (count(r%frame /= 0) > 3) rounding = sum(abs(offset))*per_metre + maxval(extent)
      rounding = min(8*eps*rounding, (body%solid%high - body%solid%low)/4)
      do i = 1, 3
         if (.not. btest(image, i - 1)) cycle
         offset(i) = -offset(i)
         r%frame(i, :) = -r%frame(i, :)
         r%source = pose(12 + i)*r%source
      end do
   end subroutine place_image

   pure function times(a, v)
      real(wp), intent(in) :: a(3, 3), v(3)
      real(wp) :: times(3)

      times = a(:, 1)*v(1) + a(:, 2)*v(2) + a(:, 3)*v(3)
   end function times

   pure subroutine unload(quantity, per_metre, runs, p, moments, interior, res, on_edge)
      integer, intent(in) :: quantity
      real(wp), intent(in) :: per_metre, moments(:, :), interior(:)
      type(run), intent(in) :: runs(:)
      type(point_batch), intent(in) :: p
      real(wp), intent(inout), contiguous :: res(:)
      integer(int8), intent(inout) :: on_edge(:)
      real(wp) :: m(3), global(3)
      integer :: i, j, q, at

      do j = 1, size(runs)
         associate (r => runs(j))
            m = moments(:, r%tile)
            m = times(r%source, m)
            select case (quantity)
            case (field)
               call add_field(p, r, m, interior(r%tile), res(3*r%first - 2:))
            case (magnetization)
               global = times(r%frame, m)
               do i = 1, r%n
                  at = 3*(r%first + i - 1)
                  res(at - 2:at) = res(at - 2:at) + p%inside(r%start + i)*global
               end do
               cycle
            case (gradient)
               m = per_metre*m
               call add_gradient(p, r, m, res(9*r%first - 8:))
            case default
               do q = 1, 3
                  at = 3*size(on_edge)*(3*r%tile + q - 4) + 3*r%first - 2
                  call add_field(p, r, r%source(:, q), interior(r%tile), res(at:))
               end do
            end select
            do i = 1, r%n
               if (p%on_edge(r%start + i)) on_edge(r%first + i - 1) = 1
            end do
         end associate
      end do
   end subroutine unload

   pure subroutine add_field(p, r, m, interior, total)
      type(point_batch), intent(in) :: p
      type(run), intent(in) :: r
      real(wp), intent(in) :: m(3), interior
      real(wp), intent(inout) :: total(3, r%n)
      real(wp) :: h(3)
      integer :: i, l

      do i = 1, r%n
         l = r%start + i
         h = interior*p%inside(l)*m
         h(1) = h(1) + p%k(l, xx)*m(1) + p%k(l, xy)*m(2) + p%k(l, xz)*m(3)
         h(2) = h(2) + p%k(l, xy)*m(1) + p%k(l, yy)*m(2) + p%k(l, yz)*m(3)
         h(3) = h(3) + p%k(l, xz)*m(1) + p%k(l, yz)*m(2) + p%k(l, zz)*m(3)
         total(:, i) = total(:, i) + times(r%frame, h)
      end do
   end subroutine add_field

   pure subroutine add_gradient(p, r, m, total)
      type(point_batch), intent(in) :: p
      type(run), intent(in) :: r
      real(wp), intent(in) :: m(3)
      real(wp), intent(inout) :: total(3, 3, r%n)
      real(wp) :: k(7), g(3, 3), v(3)
      integer :: i, a, b

      do i = 1, r%n
         k = p%k(r%start + i, :)
         g(1, 1) = k(xxx)*m(1) + k(xxy)*m(2) + k(xxz)*m(3)
         g(2, 1) = k(xxy)*m(1) + k(xyy)*m(2) + k(xyz)*m(3)
         g(2, 2) = k(xyy)*m(1) + k(yyy)*m(2) + k(yyz)*m(3)
         g(3, 1) = k(xxz)*m(1) + k(xyz)*m(2) - (k(xxx) + k(xyy))*m(3)
         g(3, 2) = k(xyz)*m(1) + k(yyz)*m(2) - (k(xxy) + k(yyy))*m(3)
         g(:, 3) = [g(3, 1), g(3, 2), -g(1, 1) - g(2, 2)]
         g(1, 2) = g(2, 1)
         do a = 1, 3
            v = r%frame(a, :)
            v = times(g, v)
            do b = 1, a
               total(b, a, i) = total(b, a, i) + sum(r%frame(b, :)*v)
               total(a, b, i) = total(b, a, i)
            end do
         end do
      end do
   end subroutine add_gradient
end module polyhedron_sweep
