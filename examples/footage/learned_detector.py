"""Writes a learned detector's boxes in the MOT Challenge format, for detector=boxes.

The libraries are not among the project's own, and the first run downloads the model (DETR):

pip install torch transformers timm
python examples/footage/learned_detector.py VIDEO person > boxes.txt
"""

import sys

import av
from transformers import pipeline

video, wanted = sys.argv[1:]
detect = pipeline("object-detection", model="facebook/detr-resnet-50")
with av.open(video) as file:
    for number, frame in enumerate(file.decode(video=0), start=1):
        for found in detect(frame.to_image(), threshold=0.9):
            if found["label"] == wanted:
                box = found["box"]
                size = box["xmax"] - box["xmin"], box["ymax"] - box["ymin"]
                row = number, -1, box["xmin"], box["ymin"], *size, round(found["score"], 3)
                print(*row, -1, -1, -1, sep=",", flush=True)
