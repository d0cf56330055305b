from .exhibits import exhibit as exhibit
from .publish import colour as colour
from .publish import label as label
from .publish import label_lines as label_lines
from .publish import lines as lines
from .publish import show as show
