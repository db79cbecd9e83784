!> The unit of work of every kernel: a batch of (tile, point) pairs, one to a vector lane.
!>
!> Each lane has its own tile, so many tiles at one point run as fast as one tile at many
!> points. A lane's result never depends on the other lanes.
!>
!> A thread may have only 128 KiB of stack. A kernel and its callees keep to 90 KiB, which is 40
!> arrays of `batch` reals, and allocate the rest.
module pairs
   use kinds, only: wp
   implicit none (type, external)
   private
   public :: lanes, batch, strip, max_values, pair_batch, padded, components
   public :: want_inside, want_tensor, want_gradient
   public :: xx, yy, zz, xy, xz, yz, xxx, xxy, xyy, yyy, xxz, xyz, yyz

   integer, parameter :: lanes = LANES  !! reals in the widest vector; set by the build
   !> Not a power of two, or all the columns would compete for the same cache sets. Loops that mix
   !> in integers or single precision take two vectors at a time.
   integer, parameter :: batch = 272
   !> Routines with many work arrays take this many lanes at a time, which spares cache and stack.
   integer, parameter :: strip = 32
   integer, parameter :: max_values = 12

   integer, parameter :: want_inside = 0, want_tensor = 1, want_gradient = 2
   !> Columns of K, where H = K M.
   integer, parameter :: xx = 1, yy = 2, xy = 3, xz = 4, yz = 5, zz = 6
   !> Columns of dK_ij/dx_k. It is symmetric in all three indices and traceless, which gives
   !> the three components with two or three z.
   integer, parameter :: xxx = 1, xxy = 2, xyy = 3, yyy = 4, xxz = 5, xyz = 6, yyz = 7

   !> Lengths are in the tile's local frame and in its own unit, in which it is about 1 in size.
   !> Points are at most 2**62 units away. A kernel changes only the results.
   type :: pair_batch
      real(wp) :: x(batch), y(batch), z(batch)  !! the point
      real(wp) :: shape(batch, max_values)  !! the tile, as its solid's `describe` routine gave it
      real(wp) :: rounding(batch, 3)  !! along each axis: a point this close to a face is on it
      real(wp) :: ell(batch)  !! on an edge, logarithms are taken at this distance; at most 1e-18
      real(wp) :: box(batch, 3)  !! edges of the averaging box, or zeros; for averaged prisms only
      real(wp) :: k(batch, 7)  !! result: K or its gradient
      real(wp) :: inside(batch)  !! result: the share of the point's surroundings in the solid
      real(wp) :: on_edge(batch)  !! result: 1 where the true field diverges, else 0
      integer :: n  !! lanes in use, a multiple of `lanes`
      integer :: want  !! with want_inside, `k` and `on_edge` need not be set
   end type pair_batch

contains

   !> The next multiple of `lanes`, so that no loop ends in scalar code.
   elemental integer function padded(n)
      integer, intent(in) :: n

      padded = (n + lanes - 1)/lanes*lanes
   end function padded

   !> Columns that the extruded solids integrate. K_zz follows from the trace.
   elemental integer function components(want)
      integer, intent(in) :: want

      components = merge(7, 5, want == want_gradient)
   end function components
end module pairs
