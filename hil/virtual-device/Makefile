# Needs a C++17 compiler and libsoapysdr-dev.
CXXFLAGS ?= -O3 -Wall -Wextra -Werror

bin/libVdeSatVirtual.so: Device.cpp Air.hpp Mixer.hpp
	mkdir -p bin
	$(CXX) -std=c++17 -fno-math-errno -fcx-limited-range $(CXXFLAGS) -shared -fPIC -o $@.tmp Device.cpp -lSoapySDR -pthread
	mv $@.tmp $@
