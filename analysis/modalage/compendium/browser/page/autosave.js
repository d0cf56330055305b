// Save the open notebook every second, one save at a time. Jupyter's own autosave would
// lose work: when a save ends it marks as saved whatever was typed while the save ran.
{
  let context;
  let isSaving = false;
  let isEdited = false; // since the last save began

  function follow() {
    context.model.contentChanged.connect(() => (isEdited = true));
    context.saveState.connect((_, state) => {
      isSaving = state == "started";
      if (isSaving) isEdited = false;
      else if (isEdited) context.model.dirty = true;
    });
  }

  setInterval(() => {
    if (!context) {
      context = window.jupyterapp?.shell.currentWidget?.context;
      if (context) follow();
    } else if (context.isReady && context.model.dirty && !isSaving) {
      context.save();
    }
  }, 1000);
}
