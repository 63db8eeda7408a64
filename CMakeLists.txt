cmake_minimum_required(VERSION 3.16)
project(tingh_control)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(action_msgs REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(nav_msgs REQUIRED)
find_package(std_msgs REQUIRED)
find_package(trajectory_msgs REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/ActuatorCommand.msg
  msg/ArmingState.msg
  msg/CantSelection.msg
  msg/Compliance.msg
  msg/ContactResult.msg
  msg/FlightState.msg
  msg/Order.msg
  msg/OrderAnswer.msg
  msg/PlantState.msg
  action/Contact.action
  action/FollowTrajectory.action
  action/GoTo.action
  DEPENDENCIES action_msgs builtin_interfaces geometry_msgs nav_msgs std_msgs trajectory_msgs)

# scripts/setup asks for a unity build, but this target's files each define the same names.
set_property(TARGET ${PROJECT_NAME}__rosidl_generator_c PROPERTY UNITY_BUILD OFF)

# CMake refuses to export an include folder inside the sources, which NumPy's is under ./.venv.
set(bindings ${PROJECT_NAME}__rosidl_generator_py)
if(TARGET ${bindings})
  get_target_property(folders ${bindings} INTERFACE_INCLUDE_DIRECTORIES)
  if(folders)
    set_property(TARGET ${bindings} PROPERTY INTERFACE_INCLUDE_DIRECTORIES
      "$<BUILD_INTERFACE:${folders}>")
  endif()
endif()

# ament_python_install_package collides with the generated package of the same name
# (ros2/rosidl_python#141), so the sources are installed into that package by hand.
install(DIRECTORY ${PROJECT_NAME}/ DESTINATION ${PYTHON_INSTALL_DIR}/${PROJECT_NAME}
  PATTERN "__pycache__" EXCLUDE PATTERN "*.pyc" EXCLUDE)
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME}
  PATTERN "__pycache__" EXCLUDE)

# Compile the numeric modules, where that is possible and TINGH_PLAIN does not forbid it. If it
# fails they run as plain Python. Modules that are installed as links look in the sources.
set(package "\$ENV{DESTDIR}${CMAKE_INSTALL_PREFIX}/${PYTHON_INSTALL_DIR}/${PROJECT_NAME}")
if(AMENT_CMAKE_SYMLINK_INSTALL)
  set(package "${CMAKE_CURRENT_SOURCE_DIR}/${PROJECT_NAME}")
endif()
install(CODE "
  if(\"\$ENV{TINGH_PLAIN}\" MATCHES \"^0?$\")
    execute_process(COMMAND
      \"${Python3_EXECUTABLE}\" \"${CMAKE_CURRENT_SOURCE_DIR}/scripts/compile.py\" \"${package}\")
  endif()")

function(install_entry_point name module)
  set(path ${CMAKE_CURRENT_BINARY_DIR}/entry_points/${name})
  configure_file(scripts/entry_point.in ${path} @ONLY)
  foreach(destination ${ARGN})
    install(PROGRAMS ${path} DESTINATION ${destination})
  endforeach()
endfunction()

foreach(node
    state_estimator wrench_filter pose_controller cant_selector allocator supervisor
    action_server plant_sim px4_bridge visualizer console recorder player gazebo_driver composed)
  install_entry_point(${node} ros.main lib/${PROJECT_NAME})
endforeach()
install_entry_point(tingh cli.main lib/${PROJECT_NAME} bin)

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  ament_add_pytest_test(pytest test TIMEOUT 1800 WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
