add_subdirectory(cli)
add_subdirectory(netcdf)

set(examples quick_start pyramid codec exact_transform compression denoising fourier matrix_free)
foreach(example IN LISTS examples)
  mcsfb_add_program(mcsfb-example-${example} ${example}.cpp)
  mcsfb_compile_quickly(mcsfb-example-${example})
endforeach()
