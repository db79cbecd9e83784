!> A prism's field, averaged over a box that is centred on the point and parallel to the prism.
!>
!> Along each axis the prism and the box enter only through the length of their overlap, which
!> is symmetric in the two. So the shorter one always plays the box.
module averaged_prism
   use kinds, only: wp
   use pairs, only: batch, pair_batch, padded, want_inside, want_tensor
   use shapes, only: tile_input, tile_shape, prism_kernel, averaged_prism_kernel
   use gauss, only: gauss_node, gauss_weight
   use node_counts, only: line_nodes
   use prism, only: describe_prism, prism_field
   use averaged_prism_corners, only: corner_sum
   use averaged_prism_transform, only: transform_integral, overlap
   implicit none (type, external)
   private
   public :: describe_averaged_prism, averaged_prism_field

   !> The corners' terms exceed their sum by about (reach**3/volume) (reach**3/box volume).
   real(wp), parameter :: largest_loss = 1.0e6_wp
   real(wp), parameter :: decay = 26  !! see node_counts
   integer, parameter :: longest_rule = 16

   !> Nodes of rules over the boxes, waiting for the prism's kernel.
   type :: node_queue
      type(pair_batch) :: p
      real(wp) :: weight(batch)
      integer :: owner(batch), count
   end type node_queue

contains

   pure subroutine describe_averaged_prism(tile, shape)
      type(tile_input), intent(in) :: tile
      type(tile_shape), intent(out) :: shape

      call describe_prism(tile, shape)
      shape%cost = 32
      if (shape%kernel == prism_kernel) shape%kernel = averaged_prism_kernel
   end subroutine describe_averaged_prism

   !> The mean is finite everywhere, and `inside` is the share of the box in the prism.
   subroutine averaged_prism_field(p)
      type(pair_batch), intent(inout) :: p
      type(node_queue), allocatable :: queue
      real(wp) :: x(3), box(3), long(3), short(3), gap(3), clear2(3), factor
      integer :: i, nodes(3)

      allocate (queue)
      queue%count = 0
      do i = 1, p%n
         x = [p%x(i), p%y(i), p%z(i)]
         box = p%box(i, :)
         if (any(box == 0)) box = p%shape(i, :3)
         long = max(p%shape(i, :3), box)
         short = min(p%shape(i, :3), box)
         factor = product(short/box)
         p%inside(i) = factor*product(overlap(x, long, short))
         p%on_edge(i) = 0
         if (p%want == want_inside) cycle
         if (sum((abs(x) + (long + short)/2)**2)**3 < largest_loss*product(long*short)) then
            p%k(i, :6) = factor*corner_sum(x, long, short)
            cycle
         end if
         ! The distance of the box from the surface, from outside or from inside.
         gap = abs(x) - long/2
         clear2 = max(sum(max(gap - short/2, 0.0_wp)**2), min(maxval(gap + short/2), 0.0_wp)**2)
         call line_nodes(3, decay, 0, short, clear2, nodes)
         if (maxval(nodes) <= longest_rule) then
            p%k(i, :6) = 0
            call queue_rule(queue, p, i, x, long, short, nodes, factor)
         else
            p%k(i, :6) = factor*transform_integral(x, long, short)
         end if
      end do
      if (queue%count > 0) call run_queue(queue, p)
   end subroutine averaged_prism_field

   subroutine queue_rule(queue, p, lane, x, long, short, nodes, factor)
      type(node_queue), intent(inout) :: queue
      type(pair_batch), intent(inout) :: p
      integer, intent(in) :: lane, nodes(3)
      real(wp), intent(in) :: x(3), long(3), short(3), factor
      integer :: i, j, k, at

      do k = 1, nodes(3)
         do j = 1, nodes(2)
            do i = 1, nodes(1)
               at = queue%count + 1
               queue%count = at
               queue%owner(at) = lane
               queue%weight(at) = factor/8*gauss_weight(i, nodes(1))*gauss_weight(j, nodes(2)) &
                                  *gauss_weight(k, nodes(3))
               queue%p%x(at) = x(1) + gauss_node(i, nodes(1))*short(1)/2
               queue%p%y(at) = x(2) + gauss_node(j, nodes(2))*short(2)/2
               queue%p%z(at) = x(3) + gauss_node(k, nodes(3))*short(3)/2
               queue%p%shape(at, :3) = long
               if (at == batch) call run_queue(queue, p)
            end do
         end do
      end do
   end subroutine queue_rule

   subroutine run_queue(queue, p)
      type(node_queue), intent(inout) :: queue
      type(pair_batch), intent(inout) :: p
      integer :: i, n, last

      last = queue%count
      n = padded(last)
      queue%p%n = n
      queue%p%want = want_tensor
      queue%p%x(last + 1:n) = 0
      queue%p%y(last + 1:n) = 0
      queue%p%z(last + 1:n) = 0
      queue%p%shape(last + 1:n, :3) = 1
      ! No node is on the surface.
      queue%p%rounding(:n, :) = 0
      queue%p%ell(:n) = 1.0e-50_wp
      call prism_field(queue%p)
      do i = 1, last
         p%k(queue%owner(i), :6) = p%k(queue%owner(i), :6) + queue%weight(i)*queue%p%k(i, :6)
      end do
      queue%count = 0
   end subroutine run_queue
end module averaged_prism
