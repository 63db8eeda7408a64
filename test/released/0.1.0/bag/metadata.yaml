rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data:
    tingh_control_format: '1'
  duration:
    nanoseconds: 1720000000
  files:
  - duration:
      nanoseconds: 1720000000
    message_count: 569
    path: bag.mcap
    starting_time:
      nanoseconds_since_epoch: 1000000000
  message_count: 569
  relative_file_paths:
  - bag.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 1000000000
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 44
    topic_metadata:
      name: /wrench/raw
      offered_qos_profiles: ''
      serialization_format: cdr
      type: geometry_msgs/msg/WrenchStamped
      type_description_hash: 
        RIHS01_8dc3deaf06b2ab281f9f9a742a8961c328ca7cec16e3fd6586d3a5c83fa78f77
  - message_count: 44
    topic_metadata:
      name: /wrench/filtered
      offered_qos_profiles: ''
      serialization_format: cdr
      type: geometry_msgs/msg/WrenchStamped
      type_description_hash: 
        RIHS01_8dc3deaf06b2ab281f9f9a742a8961c328ca7cec16e3fd6586d3a5c83fa78f77
  - message_count: 44
    topic_metadata:
      name: /imu
      offered_qos_profiles: ''
      serialization_format: cdr
      type: sensor_msgs/msg/Imu
      type_description_hash: 
        RIHS01_7d9a00ff131080897a5ec7e26e315954b8eae3353c3f995c55faf71574000b5b
  - message_count: 44
    topic_metadata:
      name: /actuator/state
      offered_qos_profiles: ''
      serialization_format: cdr
      type: sensor_msgs/msg/JointState
      type_description_hash: 
        RIHS01_a13ee3a330e346c9d87b5aa18d24e11690752bd33a0350f11c5882bc9179260e
  - message_count: 44
    topic_metadata:
      name: /mocap/odometry
      offered_qos_profiles: ''
      serialization_format: cdr
      type: nav_msgs/msg/Odometry
      type_description_hash: 
        RIHS01_3cc97dc7fb7502f8714462c526d369e35b603cfc34d946e3f2eda2766dfec6e0
  - message_count: 44
    topic_metadata:
      name: /state
      offered_qos_profiles: ''
      serialization_format: cdr
      type: nav_msgs/msg/Odometry
      type_description_hash: 
        RIHS01_3cc97dc7fb7502f8714462c526d369e35b603cfc34d946e3f2eda2766dfec6e0
  - message_count: 44
    topic_metadata:
      name: /reference
      offered_qos_profiles: ''
      serialization_format: cdr
      type: trajectory_msgs/msg/MultiDOFJointTrajectory
      type_description_hash: 
        RIHS01_3a18fd095292a65cfde8833c72985a30af981f3ec44494655c6267262b443a4a
  - message_count: 44
    topic_metadata:
      name: /flight/state
      offered_qos_profiles: ''
      serialization_format: cdr
      type: tingh_control/msg/FlightState
      type_description_hash: 
        RIHS01_115c5592abb6f8aa310d866a8b0774cae328ce1602e5f98f30702b6371b4ddda
  - message_count: 44
    topic_metadata:
      name: /sim/ground_truth
      offered_qos_profiles: ''
      serialization_format: cdr
      type: nav_msgs/msg/Odometry
      type_description_hash: 
        RIHS01_3cc97dc7fb7502f8714462c526d369e35b603cfc34d946e3f2eda2766dfec6e0
  - message_count: 44
    topic_metadata:
      name: /sim/plant
      offered_qos_profiles: ''
      serialization_format: cdr
      type: tingh_control/msg/PlantState
      type_description_hash: 
        RIHS01_a16d6b07e019007b59b8e38bf2650b858a3dd6ba5088f0ed171a546fd363fa02
  - message_count: 43
    topic_metadata:
      name: /wrench/desired
      offered_qos_profiles: ''
      serialization_format: cdr
      type: geometry_msgs/msg/WrenchStamped
      type_description_hash: 
        RIHS01_8dc3deaf06b2ab281f9f9a742a8961c328ca7cec16e3fd6586d3a5c83fa78f77
  - message_count: 43
    topic_metadata:
      name: /cant/selection
      offered_qos_profiles: ''
      serialization_format: cdr
      type: tingh_control/msg/CantSelection
      type_description_hash: 
        RIHS01_65b65489340fd269e7cc504672c3a4e43e606c1551965774c78e9f5cc8b8e9cb
  - message_count: 43
    topic_metadata:
      name: /actuator/command
      offered_qos_profiles: ''
      serialization_format: cdr
      type: tingh_control/msg/ActuatorCommand
      type_description_hash: 
        RIHS01_069ba7ad3808952c1db2f95df8bdd5280a0f39df650de889be1e1e33253d4989
  version: 8
