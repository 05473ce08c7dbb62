// A module may not export anything that uses a static function of the header.
module;
#include <simdgray/simdgray.hpp>
export module gray;

export template <class T>
T round_trip_and_decode(T code) {
  return simdgray::from_gray(simdgray::to_gray(simdgray::from_gray(code)));
}
