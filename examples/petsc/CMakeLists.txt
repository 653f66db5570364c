mcsfb_add_program(mcsfb-petsc main.cpp)
target_link_libraries(mcsfb-petsc PRIVATE mcsfb::petsc)
