# Needs a C++17 compiler and libsoapysdr-dev.
CXXFLAGS ?= -O3 -Wall -Wextra -Werror
COMPILE = $(CXX) -std=c++17 -fno-math-errno -fno-trapping-math -fcx-limited-range $(CXXFLAGS) -shared -fPIC -pthread

bin/libVdeSatVirtual.so: Device.cpp $(wildcard *.hpp)
	mkdir -p bin
	$(COMPILE) -o $@.$$$$ Device.cpp -lSoapySDR && mv $@.$$$$ $@

# Stand-ins for two vendors' libraries, on which their real SoapySDR modules run.
.PHONY: mocks
mocks: bin/mocks/librtlsdr.so.0 bin/mocks/libhackrf.so.0

bin/mocks/lib%.so.0: mocks/%.cpp mocks/Cable.hpp $(wildcard *.hpp)
	mkdir -p bin/mocks
	$(COMPILE) -o $@ $<
