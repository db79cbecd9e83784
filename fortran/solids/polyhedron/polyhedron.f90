!> The polyhedron: chooses a method for each point of a batch.
module polyhedron
   use kinds, only: wp, pi, eps
   use pairs, only: lanes, padded, want_inside, want_gradient, xx, yy, zz
   use polyhedron_data, only: mesh, chunk
   use polyhedron_precise, only: precise_sum
   use polyhedron_rays, only: cast_rays
   use polyhedron_series, only: sum_series, zones, zone_from
   use polyhedron_sums, only: lane_sums, start_sums, add_faces, add_edges, add_slopes, hopeless
   implicit none (type, external)
   private
   public :: point_batch, capacity, polyhedron_field

   integer, parameter :: capacity = 8*chunk + 8
   !> The largest estimate of the relative error that is accepted.
   real(wp), parameter :: limit = 2.0e-12_wp
   !> The methods, besides the zones of the series.
   integer, parameter :: plain = 0, precise = -1, done = -2

   !> As `pair_batch`, for points in the frame and the unit of one polyhedron.
   type :: point_batch
      real(wp) :: point(capacity, 3), rounding(capacity, 3), ell
      real(wp) :: k(capacity, 7), inside(capacity)
      logical :: on_edge(capacity)
      integer :: n, want
      ! The rest is room to work in.
      integer :: method(capacity), second_choice(capacity), lane(capacity)
      real(wp) :: least(capacity)  !! a size of 4 pi K below which only the absolute error counts
      type(lane_sums) :: sums
      real(wp), allocatable :: distances(:)
   end type point_batch

contains

   pure subroutine polyhedron_field(body, p)
      type(mesh), intent(in) :: body
      type(point_batch), intent(inout) :: p
      real(wp) :: point(3), rounding(3), k(7)
      integer :: method, count, first, step, i

      ! The distances to all vertices are kept, so a huge mesh takes fewer lanes at a time.
      step = max(min(chunk, 2**20/size(body%vertices, 2))/lanes, 1)*lanes
      if (.not. allocated(p%distances)) allocate (p%distances(step*size(body%vertices, 2)))
      call choose_methods(body, p)
      do method = plain, zones
         count = 0
         do i = 1, p%n
            p%lane(count + 1) = i
            count = count + merge(1, 0, p%method(i) == method)
         end do
         do first = 1, count, step
            call run_lanes(body, method, first, min(step, count - first + 1), p)
         end do
      end do
      do i = 1, p%n
         if (p%method(i) == precise) then
            point = p%point(i, :)
            rounding = p%rounding(i, :)
            call precise_sum(body, p%want == want_gradient, point, rounding, p%ell, k, &
                             p%inside(i), p%on_edge(i))
            p%k(i, :) = k
         end if
         if (.not. p%on_edge(i)) p%inside(i) = int(2*p%inside(i) + 0.5_wp)/2.0_wp
      end do
      p%k(:p%n, :) = p%k(:p%n, :)*(1/(4*pi))
      if (p%want /= want_gradient) p%k(:p%n, zz) = -p%inside(:p%n) - p%k(:p%n, xx) - p%k(:p%n, yy)
   end subroutine polyhedron_field

   pure subroutine choose_methods(body, p)
      type(mesh), intent(in) :: body
      type(point_batch), intent(inout) :: p
      real(wp) :: distance, worthwhile
      logical :: sure(capacity)
      integer :: i

      associate (solid => body%solid)
         ! A few faces are quicker than a long series.
         worthwhile = max(solid%series_from, zone_from(merge(1, 3, size(body%faces) > 40)))
         do i = 1, p%n
            distance = sqrt(sum((p%point(i, :) - solid%centre)**2))/solid%radius
            p%second_choice(i) = merge(count(distance >= zone_from), precise, &
                                       distance >= solid%series_from)
            p%method(i) = merge(p%second_choice(i), plain, distance >= worthwhile)
            distance = 1/((distance + 1)*solid%radius)
            p%least(i) = 1.0e-2_wp*solid%volume*distance**3
            if (p%want == want_gradient) p%least(i) = p%least(i)*distance
         end do
      end associate
      p%k(:p%n, :) = 0
      p%inside(:p%n) = 0
      p%on_edge(:p%n) = .false.
      if (p%want /= want_inside) return
      call cast_rays(body, p%point(:p%n, :), 12*maxval(p%rounding(:p%n, :)), p%inside(:p%n), &
                     sure(:p%n))
      where (sure(:p%n)) p%method(:p%n) = done
      where (p%method(:p%n) /= done) p%inside(:p%n) = 0
   end subroutine choose_methods

   !> For `count` of the listed lanes. Those that the plain sums fail get their second choice.
   pure subroutine run_lanes(body, method, first, count, p)
      type(mesh), intent(in) :: body
      integer, intent(in) :: method, first, count
      type(point_batch), intent(inout) :: p
      real(wp) :: size2
      integer :: n, i, l

      n = padded(count)
      associate (s => p%sums)
         do i = 1, n
            l = p%lane(first + min(i, count) - 1)
            s%point(i, :) = p%point(l, :)
            s%rounding(i, :) = p%rounding(l, :)
         end do
         if (method /= plain) then
            call sum_series(n, body%solid, method, p%want == want_gradient, s%point, s%k)
         else
            call start_sums(n, body, s, p%distances)
            if (p%want == want_gradient) then
               call add_slopes(n, body, s, p%distances)
            else
               call add_faces(n, body, s, p%distances)
               if (p%want /= want_inside) call add_edges(n, body, s, p%distances)
            end if
         end if
         do i = 1, count
            l = p%lane(first + i - 1)
            p%k(l, :) = s%k(i, :)
            if (method /= plain) cycle
            if (p%want == want_gradient) then
               size2 = 4*sum(s%k(i, :)**2)
            else
               p%inside(l) = s%k(i, 6)*(1/(4*pi))
               size2 = sum(s%k(i, :2)**2) + 2*sum(s%k(i, 3:5)**2) + (sum(s%k(i, :2)) + s%k(i, 6))**2
            end if
            if (p%want == want_inside) size2 = sqrt(hopeless)
            if (.not. (eps/limit)**2*s%noise2(i) <= size2 + p%least(l)**2) then
               p%method(l) = p%second_choice(l)
            end if
         end do
      end associate
   end subroutine run_lanes
end module polyhedron
