!> The coil: turns spread evenly over a rectangle in (r, z), either side of which may have no
!> length. It may be an arc, which has no leads.
module winding
   use kinds, only: wp, eps
   use pairs, only: batch, pair_batch, want_inside, want_gradient
   use shapes, only: tile_input, tile_shape, no_kernel, ring_kernel, winding_kernel, &
                     closed_winding_kernel, no_fault, coil_turns
   use segment_shape, only: describe_segment, extent_fault, r1, r2, dr, dz, slack, &
                            turns => by_thickness
   use ring_view, only: sweep_work, view_ring, view_face, turn_out, source_at
   use section_sweep, only: add_current
   use near_faces, only: face_view, extrapolate
   implicit none (type, external)
   private
   public :: describe_winding, winding_field

contains

   !> The shape is a segment's, with the turns per unit of length in place of its thickness.
   pure subroutine describe_winding(tile, shape)
      type(tile_input), intent(in) :: tile
      type(tile_shape), intent(out) :: shape
      type(tile_input) :: body
      logical :: thin(3)
      real(wp) :: radius

      shape%fault = extent_fault(tile)
      if (shape%fault /= no_fault) return
      radius = abs(tile%center_pos(1)) + tile%dev_center(1)/2
      thin = tile%dev_center <= 8*eps*[radius, -1.0_wp, abs(tile%center_pos(3))]
      body = tile
      where (thin) body%dev_center = 1.0e-30_wp*radius
      call describe_segment(body, shape)
      if (shape%fault == no_fault .and. tile%size(1) <= 0) shape%fault = coil_turns
      if (shape%kernel == no_kernel) return
      shape%kernel = merge(closed_winding_kernel, winding_kernel, shape%kernel == ring_kernel)
      shape%cost = 4
      shape%count = slack
      shape%values(turns) = tile%size(1)*shape%per_metre
      if (thin(1)) shape%values(r2:dr) = [shape%values(r1), 0.0_wp]
      if (thin(1)) shape%thinnest(:2) = radius*min(tile%dev_center(2), 1.0_wp)
      if (thin(3)) shape%values(dz) = 0
      if (thin(3)) shape%thinnest(3) = huge(radius)
   end subroutine describe_winding

   !> See catalogue.run_direct_kernel.
   subroutine winding_field(p, closed, res)
      type(pair_batch), intent(inout) :: p
      logical, intent(in) :: closed
      real(wp), intent(out) :: res(batch, 9)
      type(sweep_work), allocatable :: work
      type(face_view) :: face
      logical :: flat(batch), sheet(batch)
      real(wp) :: limits, needed
      integer :: i

      res(:p%n, :6) = 0
      if (p%want == want_inside) return
      allocate (work)
      call set_field(p, closed, work, res)
      do i = 1, p%n
         ! H diverges on the rim of a sheet and on a wire; its gradient on any edge.
         limits = (1 - 2*abs(work%in_r(i) - 0.5_wp)) + (1 - 2*abs(work%in_z(i) - 0.5_wp)) &
                  + merge(1.0_wp, 0.0_wp, max(1 - work%in_theta(i), &
                                              merge(1.0_wp, 0.0_wp, work%view%rho(i) == 0)) > 0)
         needed = merge(2.0_wp, 4.0_wp, p%shape(i, dr)*p%shape(i, dz) == 0)
         p%on_edge(i) = merge(p%inside(i), 0.0_wp, limits >= needed)
         if (p%want /= want_gradient) cycle
         if (limits >= 2 .or. work%view%rho(i) == 0) p%on_edge(i) = p%inside(i)
      end do
      if (p%want /= want_gradient) return
      flat(:p%n) = p%shape(:p%n, dz) == 0
      sheet(:p%n) = flat(:p%n) .neqv. p%shape(:p%n, dr) == 0
      call view_face(work, sheet, flat, face)
      call extrapolate(p, closed, face, off_faces, res)
   end subroutine winding_field

   subroutine off_faces(p, closed, res)
      type(pair_batch), intent(inout) :: p
      logical, intent(in) :: closed
      real(wp), intent(out) :: res(batch, 9)
      type(sweep_work), allocatable :: work

      allocate (work)
      call set_field(p, closed, work, res)
   end subroutine off_faces

   subroutine set_field(p, closed, work, res)
      type(pair_batch), intent(inout) :: p
      logical, intent(in) :: closed
      type(sweep_work), intent(inout) :: work
      real(wp), intent(inout) :: res(batch, 9)
      real(wp) :: strength(batch)

      call view_ring(p, closed, work)
      res(:p%n, :work%columns) = 0
      strength(:p%n) = p%shape(:p%n, turns)*p%shape(:p%n, source_at + 2)
      call add_current(strength, work, res)
      call turn_out(work, res)
   end subroutine set_field
end module winding
