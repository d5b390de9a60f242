function setUpTurntable(table) {
  const [turn, tilt, step] = table.querySelectorAll("input");
  const boxes = table.querySelectorAll(".box");
  const stage = table.querySelector(".stage");
  const aim = () => {
    stage.firstChild.style.transform = `rotateX(${tilt.value}deg) rotateZ(${turn.value}deg) scaleY(-1)`;
  };
  const load = () => {
    boxes.forEach((box, index) => {
      box.hidden = index >= step.value;
      box.classList.toggle("last", index == step.value - 1 && step.value != step.max);
    });
    table.querySelector("output").textContent = `${step.value}: ${boxes[step.value - 1].title}`;
  };
  turn.oninput = tilt.oninput = aim;
  step.oninput = load;
  stage.onpointerdown = (event) => stage.setPointerCapture(event.pointerId);
  stage.onpointermove = (event) => {
    if (!event.buttons) return;
    turn.value = ((Number(turn.value) - event.movementX / 2 + 540) % 360) - 180;
    tilt.value -= event.movementY / 2;
    aim();
  };
  aim();
  load();
}
document.querySelectorAll(".turntable").forEach(setUpTurntable);
