!> Memory that starts on a cache line, which `allocate` does not promise. A vector that lies across
!> two lines takes twice as long to load and to store.
module aligned
   use, intrinsic :: iso_c_binding, only: c_ptr, c_loc, c_intptr_t, c_int8_t
   implicit none (type, external)
   private
   public :: memory, reserve

   type :: memory
      integer(c_int8_t), allocatable :: bytes(:)
   end type memory

contains

   !> Room for so many bits, for as long as `owner` lives.
   type(c_ptr) function reserve(owner, bits)
      type(memory), intent(out), target :: owner
      integer, intent(in) :: bits
      integer(c_intptr_t), parameter :: line = 64

      allocate (owner%bytes(0:bits/8 + line))
      reserve = c_loc(owner%bytes(modulo(-transfer(c_loc(owner%bytes), line), line)))
   end function reserve
end module aligned
