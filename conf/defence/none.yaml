# Every camera is believed.
_target_: perception.defence.Defence
