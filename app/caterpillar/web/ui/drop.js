/** Makes a view a place to drop files on. */

/** @param {HTMLElement} root @param {(dropped: DataTransfer) => unknown} onDrop */
export function acceptDrops(root, onDrop) {
  root.ondragover = (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    root.classList.add("dropping");
  };
  root.ondragleave = () => root.classList.remove("dropping");
  root.ondrop = (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    root.classList.remove("dropping");
    onDrop(event.dataTransfer);
  };
}
