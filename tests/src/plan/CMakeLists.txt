# What can be seen only from inside: the plans, the passes, and which kernels run.
set(src ${PROJECT_SOURCE_DIR}/src)
include_directories(${src} ${PROJECT_SOURCE_DIR}/include)
get_directory_property(definitions DIRECTORY ${src} COMPILE_DEFINITIONS)
add_compile_definitions(${definitions})
add_compile_options(-O0)
add_library(describe_plans OBJECT describe.cpp)

get_directory_property(objects DIRECTORY ${src} DEFINITION objects)
add_executable(show_plan show_plan.cpp ${objects})
target_link_libraries(show_plan PRIVATE describe_plans -pthread)

add_executable(engine_tests engine_tests.cpp $<TARGET_OBJECTS:library_cases> ${objects})
target_compile_definitions(engine_tests PRIVATE PLANS_FILE="${CMAKE_CURRENT_SOURCE_DIR}/plans.txt")
target_link_libraries(engine_tests PRIVATE describe_plans GTest::gtest -pthread ${CMAKE_DL_LIBS})

add_test(NAME Engine.PlansAreAsRecordedAndVerified COMMAND engine_tests --gtest_filter=Plans.*)
add_test(NAME Engine.RunsEveryKernel COMMAND engine_tests coverage --gtest_filter=Random*/scalar)
add_test(NAME Engine.NeedsNoPass COMMAND engine_tests passes --gtest_filter=RandomSchemas*/scalar:RandomWriting*/scalar)
set_tests_properties(Engine.RunsEveryKernel PROPERTIES ENVIRONMENT SIMDGRAY_TEST_LAYOUTS=4000)
set_tests_properties(Engine.NeedsNoPass PROPERTIES ENVIRONMENT SIMDGRAY_TEST_LAYOUTS=300)

get_directory_property(vector_backends DIRECTORY ${src} DEFINITION vector_backends)
set(layouts 150)
if(CMAKE_CROSSCOMPILING OR CMAKE_BUILD_TYPE STREQUAL Debug) # emulators and sanitizers are slow
  set(layouts 30)
endif()
foreach(backend scalar ${vector_backends})
  add_test(NAME Engine.RunsEveryWay/${backend} COMMAND engine_tests ways --gtest_filter=Random*/${backend})
  set_tests_properties(Engine.RunsEveryWay/${backend} PROPERTIES
    ENVIRONMENT SIMDGRAY_TEST_LAYOUTS=${layouts} FAIL_REGULAR_EXPRESSION "Running 0 tests")
endforeach()
