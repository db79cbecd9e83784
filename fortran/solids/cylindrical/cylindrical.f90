!> The cylinder segment whose M is constant in its radial, azimuthal and axial parts.
module cylindrical
   use kinds, only: wp
   use pairs, only: batch, pair_batch, want_inside, want_gradient, zz, xz, yz, &
                    xxx, xxy, xyy, yyy, xxz, xyz, yyz
   use shapes, only: tile_input, tile_shape, no_kernel, ring_kernel, cylindrical_kernel, &
                     cylindrical_ring_kernel
   use segment_shape, only: describe_segment, dr, dz, slack
   use segment, only: segment_field
   use azimuth, only: turn_vectors
   use ring_view, only: sweep_work, view_ring, view_face, axis_mean, turn_out, source_at
   use transverse, only: add_radial, add_azimuthal
   use near_faces, only: face_view, extrapolate
   implicit none (type, external)
   private
   public :: describe_cylindrical, cylindrical_field

   integer, parameter :: m_r = source_at, m_theta = source_at + 1, m_z = source_at + 2

contains

   pure subroutine describe_cylindrical(tile, shape)
      type(tile_input), intent(in) :: tile
      type(tile_shape), intent(out) :: shape

      call describe_segment(tile, shape)
      if (shape%kernel == no_kernel) return
      shape%kernel = merge(cylindrical_ring_kernel, cylindrical_kernel, shape%kernel == ring_kernel)
      shape%cost = 4
      shape%count = slack
   end subroutine describe_cylindrical

   !> See catalogue.run_direct_kernel.
   subroutine cylindrical_field(p, closed, res)
      type(pair_batch), intent(inout) :: p
      logical, intent(in) :: closed
      real(wp), intent(out) :: res(batch, 9)
      type(sweep_work), allocatable :: work
      logical :: by_currents(batch)
      integer :: n

      n = p%n
      allocate (work)
      call view_ring(p, closed, work)
      if (p%want /= want_gradient) call set_magnetization(p, work, res(:, 4:6))
      if (p%want == want_inside) return
      call set_transverse(p, work, by_currents, res)
      if (p%want == want_gradient) call mend_gradient(p, work, by_currents, res)
      if (count(p%shape(:n, m_z) /= 0) > 0) call add_axial(p, closed, res)
      call find_edges(p, work)
   end subroutine cylindrical_field

   !> On the axis the mean of M round it, which for a closed ring leaves the axial part.
   pure subroutine set_magnetization(p, work, m)
      type(pair_batch), intent(in) :: p
      type(sweep_work), intent(in) :: work
      real(wp), intent(out) :: m(batch, 3)
      real(wp) :: mean(2)
      integer :: i, j

      do j = 1, 3
         m(:p%n, j) = p%inside(:p%n)*p%shape(:p%n, m_r + j - 1)
      end do
      do i = 1, p%n
         if (work%view%rho(i) > 0) cycle
         mean = axis_mean(work, i)
         m(i, :2) = m(i, 1)*mean + m(i, 2)*[-mean(2), mean(1)]
      end do
      call turn_vectors(p%n, 3, work%view%cos_phi, work%view%sin_phi, 1.0_wp, m)
   end subroutine set_magnetization

   subroutine set_transverse(p, work, by_currents, res)
      type(pair_batch), intent(in) :: p
      type(sweep_work), intent(inout) :: work
      logical, intent(out) :: by_currents(batch)
      real(wp), intent(inout) :: res(batch, 9)
      real(wp) :: strength(batch)
      integer :: n

      n = p%n
      res(:n, :work%columns) = 0
      call add_radial(p%shape(:, m_r), p%inside, work, by_currents, res)
      if (.not. work%view%closed .and. count(p%shape(:n, m_theta) /= 0) > 0) then
         strength(:n) = p%shape(:n, m_theta)*p%shape(:n, dr)*p%shape(:n, dz)
         call add_azimuthal(strength, work, res)
      end if
      call turn_out(work, res)
   end subroutine set_transverse

   subroutine mend_gradient(p, work, by_currents, res)
      type(pair_batch), intent(in) :: p
      type(sweep_work), intent(in) :: work
      logical, intent(in) :: by_currents(batch)
      real(wp), intent(inout) :: res(batch, 9)
      type(face_view) :: face
      logical :: charged(batch)

      charged(:p%n) = p%shape(:p%n, m_r) /= 0
      call view_face(work, charged, by_currents, face)
      call extrapolate(p, work%view%closed, face, off_faces, res)
   end subroutine mend_gradient

   subroutine off_faces(p, closed, res)
      type(pair_batch), intent(inout) :: p
      logical, intent(in) :: closed
      real(wp), intent(out) :: res(batch, 9)
      type(sweep_work), allocatable :: work
      logical :: by_currents(batch)

      allocate (work)
      call view_ring(p, closed, work)
      call set_transverse(p, work, by_currents, res)
   end subroutine off_faces

   !> The axial part is uniform.
   subroutine add_axial(p, closed, res)
      type(pair_batch), intent(inout) :: p
      logical, intent(in) :: closed
      real(wp), intent(inout) :: res(batch, 9)
      integer, parameter :: of_field(3) = [xz, yz, zz]
      integer, parameter :: of_gradient(9) = [xxz, xyz, xxx, xyz, yyz, yyy, xxx, yyy, xxy]
      integer :: n, j

      n = p%n
      call segment_field(p, closed)
      if (p%want /= want_gradient) then
         do j = 1, 3
            res(:n, j) = res(:n, j) + p%shape(:n, m_z)*p%k(:n, of_field(j))
         end do
         return
      end if
      ! xzz, yzz and zzz, from the trace.
      p%k(:n, xxx) = -p%k(:n, xxx) - p%k(:n, xyy)
      p%k(:n, yyy) = -p%k(:n, yyy) - p%k(:n, xxy)
      p%k(:n, xxy) = -p%k(:n, xxz) - p%k(:n, yyz)
      do j = 1, 9
         res(:n, j) = res(:n, j) + p%shape(:n, m_z)*p%k(:n, of_gradient(j))
      end do
   end subroutine add_axial

   !> Besides the edges, the axis counts where a radial M meets it.
   pure subroutine find_edges(p, work)
      type(pair_batch), intent(inout) :: p
      type(sweep_work), intent(in) :: work
      real(wp) :: limits, axis
      integer :: i

      do i = 1, p%n
         axis = merge(merge(1.0_wp, 0.0_wp, p%shape(i, m_r) /= 0), 0.0_wp, work%view%rho(i) == 0)
         limits = (1 - 2*abs(work%in_r(i) - 0.5_wp)) + (1 - 2*abs(work%in_z(i) - 0.5_wp)) &
                  + merge(merge(2.0_wp, 1.0_wp, work%view%rho(i) == 0), 0.0_wp, &
                          work%in_theta(i) < 1) + merge(2, 1, p%want == want_gradient)*axis
         p%on_edge(i) = merge(p%inside(i), 0.0_wp, limits >= 2)
      end do
   end subroutine find_edges
end module cylindrical
