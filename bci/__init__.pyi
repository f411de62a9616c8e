from .acquisition.feed import StreamInfo as StreamInfo
from .acquisition.source import Block as Block
from .acquisition.source import Source as Source
from .acquisition.source import SourceFinished as SourceFinished
from .acquisition.source import SourceLost as SourceLost
from .decoding.conformance import check_decoder as check_decoder
from .decoding.cues import Cue as Cue
from .decoding.decoder import Decoder as Decoder
from .decoding.method import DecoderMethod as DecoderMethod
from .decoding.method import ModelStream as ModelStream
from .decoding.observation import Stretch as Stretch
from .decoding.observation import TrainingData as TrainingData
from .errors import BciError as BciError
from .errors import InputError as InputError
from .formats.reading import read_recording as read_recording
from .live.outputs.output import CursorStep as CursorStep
from .live.outputs.output import Output as Output
from .recording.last_decoder import load_decoder as load_decoder
from .replay.file_calibration import calibrate as calibrate
from .report.studies.notebook import analyze as analyze
from .scripting import run as run
from .tasks.task import Shape as Shape
from .tasks.task import Task as Task
from .tasks.task import TaskSetup as TaskSetup

__version__: str
