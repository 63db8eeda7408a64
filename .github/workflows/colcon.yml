name: colcon

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        distro: [humble, jazzy]
    runs-on: ubuntu-latest
    timeout-minutes: 45
    container: ros:${{ matrix.distro }}-ros-base
    env:
      PIP_BREAK_SYSTEM_PACKAGES: "1"
      ROS_AUTOMATIC_DISCOVERY_RANGE: LOCALHOST
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/tingh_control

      - name: Install the dependencies
        run: |
          apt-get update
          apt-get install --yes python3-pip python3-dev
          python3 -m pip install "rosbags>=0.11,<0.12" mypy==2.5.0
          rosdep update --rosdistro "$ROS_DISTRO"
          rosdep install --from-paths src --ignore-src --default-yes

      - name: Build
        run: |
          # shellcheck disable=SC1090
          source "/opt/ros/$ROS_DISTRO/setup.bash"
          colcon build --event-handlers console_direct+

      - name: Fly through the launch file, and test the nodes
        run: |
          source install/setup.bash
          tingh --version | grep '(compiled)'
          ros2 launch tingh_control sim.launch.py scenario:=hover duration:=5 lockstep:=true rviz:=false
          python3 -m pytest src/tingh_control/test/nodes src/tingh_control/test/launching
