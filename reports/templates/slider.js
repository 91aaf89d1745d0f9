// Shows one row of the table of risks against catch. It computes nothing.
const slider = document.getElementById("slider");
if (slider) {
  const input = slider.querySelector("input");
  const show = () => {
    const figures = slider.querySelectorAll("data")[input.value].value.split("|");
    slider.querySelectorAll("output").forEach((output, at) => { output.textContent = figures[output.dataset.at ?? at]; });
    input.setAttribute("aria-valuetext", figures[0]);
  };
  input.addEventListener("input", show);
  show();
}
