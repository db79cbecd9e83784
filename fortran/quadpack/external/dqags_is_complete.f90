!> Linked but never run. An extension module may leave symbols undefined and a program may not, so
!> a routine that the folder lacks is named during the build rather than on import.
program dqags_is_complete
   implicit none (type, external)
   interface
      subroutine dqags()
         implicit none (type, external)
      end subroutine dqags
   end interface

   call dqags()
end program dqags_is_complete
